import pytest

import rtwidgets as rt
from loopback import BODY
from rtwidgets.core import progress
from rtwidgets.datasets import cache


def cached_files():
    return [path for path in cache.cache_folder().rglob("*") if path.is_file()]


def test_downloads_once_with_a_progress_bar(publisher, capsys):
    assert rt.datasets.load("ecdc_cases").shape == (31, 1)
    assert "100%" in capsys.readouterr().err
    rt.datasets.load("ecdc_cases")
    assert publisher.requests == 1
    assert cached_files() == [cache.cache_folder() / "owid/cases.csv"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("missing", "answered 404"),
        ("cut", "connection failed"),
        ("altered", "checksum"),
        ("silent", "did not answer"),
    ],
)
def test_a_failed_download_leaves_nothing_and_says_what_to_do(publisher, monkeypatch, fault, cause):
    monkeypatch.setattr(cache, "TIMEOUT_SECONDS", 0.5 if fault == "silent" else 8)
    publisher.fault = fault
    with pytest.raises(rt.datasets.DownloadError, match=cause) as failure:
        rt.datasets.load("ecdc_cases")
    assert f"/cases.csv as {cache.cache_folder() / 'owid/cases.csv'}" in str(failure.value)
    assert cached_files() == []
    publisher.fault = None
    assert len(rt.datasets.load("ecdc_cases")) == 31


def test_an_interrupted_download_leaves_nothing(publisher):
    def interrupt(fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), progress.listening(interrupt):
        rt.datasets.load("ecdc_cases")
    assert cached_files() == []


def test_a_damaged_file_is_never_read_and_is_replaced(publisher, monkeypatch):
    rt.datasets.load("ecdc_cases")
    [path] = cached_files()
    path.write_bytes(BODY[:50])
    monkeypatch.setenv("RTWIDGETS_OFFLINE", "1")
    with pytest.raises(rt.datasets.DownloadError, match=r"damaged.*RTWIDGETS_OFFLINE"):
        rt.datasets.load("ecdc_cases")
    assert publisher.requests == 1
    monkeypatch.setenv("RTWIDGETS_OFFLINE", "0")
    rt.datasets.load("ecdc_cases")
    assert path.read_bytes() == BODY


def test_an_unusable_cache_folder_is_named(publisher):
    cache.cache_folder().write_text("a file where the folder should be")
    with pytest.raises(rt.datasets.DownloadError, match="set RTWIDGETS_DATA"):
        rt.datasets.load("ecdc_cases")
