import io
import shlex

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.cli import main
from support import noisy_wave, note_of


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "cases.csv"
    pd.DataFrame({"Köln": noisy_wave(), "=1+1": noisy_wave(seed=1), "Nowhere": 0}).to_csv(path)
    return str(path)


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        (
            "--method cori --window 5 --generation 6,2",
            rt.Cori(window=5, generation=rt.GenerationTime.gamma(6, 2)),
        ),
        (
            "--method Kalman --no-smoothed --inference mle",
            rt.Kalman(smoothed=False, inference="mle"),
        ),
        (
            "--method wallinga_teunis --generation sars",
            rt.WallingaTeunis(generation=rt.GenerationTime.preset("sars")),
        ),
    ],
)
def test_csv_goes_to_stdout_and_notes_to_stderr(file, capsys, flags, method):
    assert main(["estimate", file, "--region", "Köln", "--level", "0.9", *flags.split()]) == 0
    output, notes = capsys.readouterr()
    table, expected = pd.read_csv(io.StringIO(output)), method.fit(noisy_wave()).to_frame(0.9)
    np.testing.assert_allclose(table[["r", "lower"]], expected[["r", "lower"]])
    assert "120 daily rows" in notes


def test_a_region_that_fails_leaves_the_others_and_its_own_exit_code(file, tmp_path, capsys):
    assert main(["estimate", file, "-o", str(tmp_path / "r.csv")]) == 3
    assert set(pd.read_csv(tmp_path / "r.csv")["region"]) == {"Köln", "'=1+1"}
    output, notes = capsys.readouterr()
    assert output == ""
    assert "Nowhere: No estimate" in notes


def test_standard_input_and_a_generation_time_from_a_file(tmp_path, monkeypatch, capsys):
    (tmp_path / "si.csv").write_text("0\n1\n")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"10\n20\n10\n30\n")))
    flags = ["--method", "fraser", "--shift", "0", "--generation", str(tmp_path / "si.csv")]
    assert main(["estimate", "-", *flags]) == 0
    assert list(pd.read_csv(io.StringIO(capsys.readouterr().out))["r"][1:]) == [2, 0.5, 3]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--method kalman --window 3", "Kalman does not take --window"),
        ("--method cori --window 0", "window must be"),
        ("--generation flu", "presets are"),
        ("--column Bonn", "no column 'Bonn'"),
        ("--region Nowhere", "every count is zero"),
        ("--level 95", "level must"),
    ],
)
def test_a_failure_exits_with_1_and_leaves_the_old_output(file, tmp_path, capsys, flags, cause):
    output = tmp_path / "r.csv"
    output.write_text("old")
    assert main(["estimate", file, "-o", str(output), *flags.split()]) == 1
    assert cause in capsys.readouterr().err
    assert output.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_the_output_must_be_writable_and_not_the_input(file, tmp_path, capsys):
    assert main(["estimate", file, "-o", file]) == 1
    assert "overwrite" in capsys.readouterr().err
    assert main(["estimate", file, "-o", str(tmp_path / "absent/r.csv")]) == 1
    assert "Cannot write" in capsys.readouterr().err


def test_the_flags_that_an_error_suggests_work_when_pasted(tmp_path, capsys):
    rows = [
        f"{day},{place},{virus},{count + at}"
        for day, count in enumerate(noisy_wave(), 1)
        for at, place in enumerate(("North", "South"))
        for virus in ("Flu A's", "RSV")
    ]
    path = tmp_path / "long.csv"
    path.write_text("\n".join(["day,region,pathogen,cases", *rows]))
    command = ["estimate", str(path), "--method", "cori", "--no-region"]
    assert main(command) == 1
    flags = shlex.split(capsys.readouterr().err.partition("On the command line: ")[2])
    assert flags == ["--where", "pathogen=VALUE"]  # neither disease is a favourite
    assert main([*command, "--where", "pathogen=Flu A's"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(table["cases"]) == list(2 * noisy_wave() + 1)


def test_a_line_list_and_absent_days_have_flags(tmp_path, capsys):
    path = tmp_path / "people.csv"
    path.write_text("day,kg\n" + "".join(f"{day},{50 + day % 7}\n" for day in [*range(1, 40), 42]))
    for absent, missing in (("zero", 0), ("unreported", 2)):
        assert main(["estimate", str(path), "--line-list", "--absent", absent]) == 0
        cases = pd.read_csv(io.StringIO(capsys.readouterr().out))["cases"]
        assert (cases.sum(), cases.isna().sum()) == (40, missing)


def test_an_address_is_read_and_the_generation_time_is_stated(publisher, capsys):
    assert main(["estimate", publisher.url, "--method", "cori"]) == 0
    output, notes = capsys.readouterr()
    assert "Atlantis" in output
    assert "generation time of 4.7 ± 2.9 days (COVID-19)" in notes
    assert "--generation" in notes


def test_the_notes_on_a_fit_give_no_advice_in_python(tmp_path, capsys):
    cases = noisy_wave()[:60]
    cases.iloc[-2:] //= 5
    cases.rename("cases").to_csv(tmp_path / "cases.csv")
    assert main(["estimate", str(tmp_path / "cases.csv"), "--method", "cori"]) == 0
    fall = note_of(rt.Cori().fit(cases), "final_fall")
    notes = capsys.readouterr().err
    assert fall.for_page in notes
    assert fall not in notes
