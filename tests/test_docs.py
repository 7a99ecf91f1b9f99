import re
import runpy

import pytest

import rtwidgets as rt
from rtwidgets.core.reasons import REASONS
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples(page)), {"__name__": "__main__"})


def test_every_reason_is_explained():
    page = (ROOT / "docs/estimating.md").read_text(encoding="utf-8")
    assert [reason for reason in REASONS if f"`{reason}`" not in page] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_reference_is_current_and_has_every_public_name():
    written = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    script = runpy.run_path(str(ROOT / "docs/write_reference.py"))
    assert written == script["reference"](), "Run python docs/write_reference.py"
    assert "<factory>" not in written
    assert "members of `parameter`" not in written
    for trait in ("day_effects", "sign_days", "generation_factor", "recovery_rate", "scenarios"):
        assert f"`{trait}`" in written
    assert set(rt.__all__) <= set(re.findall(r"^- `(\w+)", written, re.MULTILINE))
