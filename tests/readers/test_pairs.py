"""Files of pairs, of samples of a generation time, and of variants."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.cli import main
from rtwidgets.readers.options import guesses_among
from support import codes, note_of

BY_DAY = [[0, 1, 3, 4], [13, 14, 12, 13]]
LINE_LIST = """id,infected_by,date_of_onset,date_reported,status
A,,2024-03-01,2024-03-04,confirmed
B,a,2024-03-05,2024-03-06,probable
C,B,2024-03-11,2024-03-19,confirmed
D,Z,2024-03-12,2024-03-13,confirmed
E,B,,2024-03-13,confirmed
F,unknown,2024-03-12,2024-03-14,confirmed
"""


def read(text, **options):
    return rt.read_pairs(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("EL,ER,SL,SR,type\n0,1,3,4,0\n13,14,12,13,0", BY_DAY),
        ("0,1,3,4\n13,14,12,13", BY_DAY),
        ("0,1,3,4,0\n13,14,12,13,0", BY_DAY),
        ('"","er","el","sl","sr"\n"1",1,0,3,4\n"2",14,13,12,13', BY_DAY),
        ("EL,ER,SL,SR\n0,0,3,3\n13,13,12,12", BY_DAY),
        ("EL;ER;SL;SR\n0;0,5;3;3\n1;2;4,25;5", [[0, 0.5, 3, 3], [1, 2, 4.25, 5]]),
        ("infectee_onset,infector_onset\n2024-03-04,2024-03-01\n2024-03-13,2024-03-14", BY_DAY),
        ("Infector onset;Infectee onset\n01/03/2024;04/03/2024\n14/03/2024;13/03/2024", BY_DAY),
        ("infector_id,infector_onset,infectee_onset,age\n7,0,3,40\n9,13,12,52", BY_DAY),
        ("report_date,onset_date\n20240304,20240301\n20240313,20240314", BY_DAY),
        ("onset,report_date\n45352,45355\n45365,45364", BY_DAY),
        ("ptime_lwr,ptime_upr,stime_lwr,stime_upr\n0,1,3,4\n13,14,12,13", BY_DAY),
        ("b,a\n2024-03-04,2024-03-01\n2024-03-09,2024-03-02", [[0, 1, 3, 4], [1, 2, 8, 9]]),
        (
            "onset,exposure_start,exposure_end,date_of_birth\n2024-03-09,2024-03-01,2024-03-04,1980-01-01",
            [[0, 4, 8, 9]],
        ),
        ("onset,sample_date,cases\n2024-03-01,2024-03-04,2", [[0, 1, 3, 4]] * 2),
        ("pair,serial_interval\n1,3\n2,-1", [[0, 1, 3, 4], [0, 1, -1, 0]]),
        ("SL,SR\n1,3\n2,4", [[0, 0, 1, 3], [0, 0, 2, 4]]),
        ("case_id,source,onset_day\n1,,0\n2,1,3\n3,2,9", [[0, 1, 3, 4], [3, 4, 9, 10]]),
    ],
)
def test_each_layout_gives_its_windows(text, expected):
    assert read(text).to_numpy().tolist() == expected


def test_a_line_list_is_linked_and_names_what_it_skips():
    pairs = read(LINE_LIST)
    assert pairs.to_numpy().tolist() == [[0, 1, 4, 5], [4, 5, 10, 11]]
    assert (pairs.index.tolist(), pairs.attrs["origin"]) == ([2, 3], "2024-03-01")
    assert pairs.attrs["notes"][1:4] == (
        "Skipped 2 rows with no known infector (rows 1, 6).",
        "Skipped 1 row whose infector is not in the list (row 4).",
        "Skipped 1 row with a date missing (row 5).",
    )
    # B is not chosen, but is still C's infector.
    assert read(LINE_LIST, where={"status": "confirmed"}).index.tolist() == [3]
    delays = read(LINE_LIST, first="date_of_onset", second="date_reported")
    assert (delays["SL"] - delays["EL"]).tolist() == [3, 1, 8, 1, 2]
    frame = pd.read_csv(io.StringIO(LINE_LIST), parse_dates=["date_of_onset"])
    assert rt.read_pairs(frame).equals(pairs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("EL,ER,SL,SR\n0,1,3,4\n5,4,8,9", "Row 2 has a first window that ends before"),
        ("exposure_from,exposure_to,onset\n2024-03-05,2024-03-04,2024-03-09", "Row 1 has a first"),
        ("onset,report\n2024-03-01,2024-03-02\n2024-03-01,2042-03-02", "Row 2 has events over"),
        (
            "report,onset,exposure\n2024-03-09,2024-03-05,2024-03-01",
            "first='exposure', second='onset'",
        ),
        ("a,b\n2024-03-01,2024-03-04\n2024-03-09,2024-03-02", "Between which two events"),
        ("infector,infectee\n1,2\n1,3", "names infectors|dates of onset"),
        ("1,4\n2,6", "name them with first and second"),
        ("onset,report\n01/02/2024,03/04/2024\n05/06/2024,07/08/2024", "dayfirst"),
        ("n,onset,report\n1,2024-03-01,2024-03-02\n2,2024-03-01,2024-03-05", "line_list=True"),
        (LINE_LIST + "B,A,2024-03-06,2024-03-07,confirmed", "One infector stands in rows 2, 7"),
    ],
)
def test_what_is_wrong_or_open_is_asked(text, message):
    with pytest.raises(rt.InputError, match=message):
        read(text)


@pytest.mark.parametrize("options", [{"header": False, "index": False}, {}])
def test_epiestims_table_of_samples_is_read(options):
    table = pd.DataFrame(
        [[0, 0, 0], [0.5, 0.2, 0.3], [0.5, 0.8, 0.7]], [1, 2, 3], ["V1", "V2", "V3"]
    )
    generation = rt.read_generation_time(io.StringIO(table.to_csv(**options)))
    assert np.array_equal(generation.samples, table)


def test_the_command_line_fits_pairs(tmp_path, capsys):
    rt.datasets.load("flu2009").to_csv(tmp_path / "cases.csv")
    rt.datasets.load("flu2009_pairs").to_csv(tmp_path / "pairs.csv")
    main(["estimate", str(tmp_path / "cases.csv"), "--generation", f"pairs:{tmp_path}/pairs.csv"])
    said = capsys.readouterr().err
    assert "fitted to 16 pairs" in said
    assert "(uncertain)" in said


def test_the_command_line_warns_of_a_guess_about_pairs(tmp_path, capsys):
    rt.datasets.load("flu2009").to_csv(tmp_path / "cases.csv")
    (tmp_path / "pairs.csv").write_text(WEIGHTED.format(3, 4, 5, 6))
    words = ["estimate", str(tmp_path / "cases.csv"), "--generation", f"pairs:{tmp_path}/pairs.csv"]
    assert not main(words)
    assert "Warning: In the file of pairs: Column 'cases'" in capsys.readouterr().err
    assert main([*words, "--strict"])
    assert "Column 'cases'" in capsys.readouterr().err


WIDE = rt.simulate.variants(0.9, days=40).set_axis(
    pd.date_range("2025-01-01", periods=40, name="date")
)
LONG = WIDE.rename_axis(columns="lineage").stack().rename("cases").reset_index()


@pytest.mark.parametrize(
    "table",
    [
        WIDE[["New", "Old"]].reset_index(),
        LONG[::-1],
        LONG.loc[LONG.index.repeat(LONG["cases"].astype(int)), ["date", "lineage"]],
    ],
    ids=["wide", "long", "line list"],
)
def test_variants_are_read_with_the_reference_first(table):
    counts = rt.read_variants(io.StringIO(table.to_csv(index=False)))
    assert counts.columns.tolist() == ["Old", "New"]
    assert np.array_equal(counts, WIDE)


def test_variants_with_regions_a_total_or_absent_rows():
    regions = pd.concat([LONG.assign(region="North"), LONG[21:].assign(region="South")])
    counts = rt.read_variants(
        regions[(regions["lineage"] == "Old") | (regions["date"] > "2025-01-05")]
    )
    assert counts["New", "North"].tolist() == [0] * 5 + WIDE["New"][5:].tolist()
    assert counts["Old", "South"][:10].isna().all()
    assert "absent_variant_as_zero" in codes(counts)
    sampled = rt.read_variants((WIDE // 4).assign(total=WIDE.sum(axis=1)).reset_index())
    assert sampled.columns.tolist() == ["Old", "New", "total"]
    with pytest.raises(rt.InputError, match="two variants"):
        rt.read_variants(WIDE[["Old"]].rename(columns={"Old": "cases"}))


@pytest.mark.parametrize("rows", [WIDE.reset_index(), LONG])
def test_notes_do_not_say_how_each_variant_was_picked_out(rows):
    counts = rt.read_variants(rows.assign(site="A"), where={"site": "A"})
    assert "'site'" in note_of(counts, "rows_chosen")
    assert ("cases_column" in codes(counts)) == (rows is LONG)


HARD = Path(__file__).with_name("hard_inputs")
WEIGHTED = "EL,ER,SL,SR,cases\n0,1,3,4,{}\n1,2,6,7,{}\n2,3,4,5,{}\n3,4,11,12,{}\n4,5,3,4,0"


def mean_of(pairs):
    return (pairs["SL"] - pairs["EL"]).mean()


def test_large_weights_stay_weights_through_the_fit_and_a_saved_file():
    pairs = read(WEIGHTED.format(*[200_000_000] * 4))
    assert pairs["number_of_pairs"].tolist() == [200_000_000] * 4
    assert "800,000,000 pairs" in note_of(pairs, "pairs")
    interval = rt.fit_interval(pairs)
    assert interval.naive_mean == 4.5
    assert interval.to_frame().loc["mean"].tolist() == pytest.approx([interval.mean] * 3, abs=0.01)
    assert np.array_equal(read(pairs.to_csv()), pairs)
    with pytest.raises(rt.InputError, match="adds up to over"):
        read(WEIGHTED.format(*[10**9] * 4))


@pytest.mark.parametrize("until", [None, 8])
def test_weights_give_the_fit_of_repeated_rows(until):
    text = WEIGHTED.format(30, 11, 7, 2)
    repeated = read(text)
    weighted = read(text, line_list=True).assign(number_of_pairs=[30, 11, 7, 2, 0])
    weighted.attrs = repeated.attrs
    ours, theirs = (rt.fit_interval(each, observed_until=until) for each in (weighted, repeated))
    assert ours.notes == theirs.notes
    pd.testing.assert_frame_equal(ours.to_frame(), theirs.to_frame())
    pd.testing.assert_frame_equal(ours.by_day(), theirs.by_day())
    pd.testing.assert_frame_equal(*map(rt.analysis.cut_short, (weighted, repeated)))


@pytest.mark.parametrize("weight", [-1, 0.5, "many", np.inf])
def test_a_weight_must_be_a_number_of_pairs(weight):
    with pytest.raises(rt.InputError, match="whole numbers"):
        rt.fit_interval(rt.datasets.load("flu2009_pairs").assign(number_of_pairs=weight))


def test_the_page_and_its_code_keep_the_weights(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the code saves a figure
    page = rt.IntervalWidget(read(WEIGHTED.format(900_000, 500_000, 300_000, 100_000)))
    names = {}
    exec(page.code, names)
    assert len(names["pairs"]) == 4
    assert names["interval"].mean == page.interval.mean


def test_a_difference_of_dates_is_an_interval_and_not_an_event():
    several = rt.read_pairs(HARD / "n1_pairs_with_several_events.csv")
    assert mean_of(several) == pytest.approx(5.15)
    assert mean_of(rt.read_pairs(HARD / "p4_contacts_with_interval.csv")) == pytest.approx(11.55)


@pytest.mark.parametrize("title", ["diff_dt_onset", "Abstand"])
def test_second_alone_names_a_column_of_intervals(title):
    text = (HARD / "p4_contacts_with_interval.csv").read_text().replace("diff_dt_onset", title)
    assert mean_of(read(text, second=title)) == pytest.approx(11.55)


@pytest.mark.parametrize(
    "titles",
    ["a,b,c", "exposure,onset,report", "report,sample_date,death"],
    ids=["unknown", "negative", "tied"],
)
def test_there_is_no_example_without_a_favourite(titles):
    with pytest.raises(rt.InputError) as raised:
        read(f"{titles}\n2024-03-09,2024-03-05,2024-03-11")
    assert all(repr(title) in str(raised.value) for title in titles.split(","))
    assert "first=" not in str(raised.value)


def scattered(days, regions):
    rows = np.arange(500)
    dates = pd.Timestamp("1990-01-01") + pd.to_timedelta(
        rows // 60 * days // 8 + rows // 30 % 2, "D"
    )
    names = {"region": [f"r{n % regions}" for n in rows], "variant": [f"v{n % 30}" for n in rows]}
    return pd.DataFrame({"date": dates, **names, "cases": 1})


def test_a_small_file_of_variants_does_not_become_a_vast_table():
    with pytest.raises(rt.InputError) as raised:
        rt.read_variants(scattered(days=10_000, regions=449))
    assert raised.value.args[0].code == "too_many_counts"
    added = rt.read_variants(scattered(days=10_000, regions=449), region=False)
    assert (added.shape[1], added.sum(axis=None)) == (30, 500)
    with pytest.raises(rt.InputError, match="600 columns of variants"):
        rt.read_variants(WIDE.iloc[:3, [0] * 600].set_axis([f"v{n}" for n in range(600)], axis=1))


def guesses_of(result):
    return guesses_among(result.attrs["notes"])


TWO_ONSETS = "infector_onset,infectee_onset,{}\n2024-03-01,2024-03-04,{}\n2024-03-02,2024-03-09,{}"
GUESSED = [
    (TWO_ONSETS.format("infectee_report", "2024-03-06", "2024-03-10"), "guessed_events"),
    (TWO_ONSETS.format("delay", 1, 2), "guessed_events"),
    (TWO_ONSETS.format("cases", 3, 2), "guessed_weights"),
    ("exposure,onset\n2024-03-05,2024-03-01\n2024-03-09,2024-03-02", "guessed_events"),
    ("serial_interval,wait\n3,1\n5,2", "guessed_events"),
    ("\n".join(LINE_LIST.splitlines()[:4]), "guessed_events"),
    ("id,source,contact,onset_day\nA,,,0\nB,A,A,3\nC,B,A,9", "guessed_infector"),
]


@pytest.mark.parametrize(("text", "code"), GUESSED)
def test_a_guess_warns_and_both_of_its_answers_work(text, code):
    with pytest.warns(rt.ReadingWarning):
        pairs = read(text)
    (guess,) = guesses_of(pairs)
    assert guess.code == code
    confirmed, other = read(text, **guess.confirm), read(text, **guess.instead)
    assert confirmed.equals(pairs)
    assert not other.equals(pairs)
    assert not guesses_of(confirmed) + guesses_of(other)


@pytest.mark.parametrize(
    "text",
    [
        "EL,ER,SL,SR,type\n0,1,3,4,0\n13,14,12,13,0",
        TWO_ONSETS.format("serial_interval", 3, 7),
        TWO_ONSETS.format("age", 30, 41),
        "infector,infectee,serial_interval,age\n1,2,3,40\n1,3,5,52",
        "case_id,source,onset_day\n1,,0\n2,1,3\n3,2,9",
    ],
)
def test_a_table_with_one_reading_is_sure(text):
    assert not guesses_of(read(text))


def test_many_lost_pairs_are_a_guess_but_index_cases_are_not_lost():
    (guess,) = guesses_of(read(LINE_LIST, first="date_of_onset"))
    assert guess.code == "many_rows_skipped"
    assert "Of 4 rows" in guess


def test_a_plan_for_pairs_reads_a_file_that_could_not_be_guessed(tmp_path):
    plan = rt.Plan.of(read("b,a,note\n24/03/2024,21/03/2024,x\n29/03/2024,22/03/2024,y"))
    assert plan.roles() == {"a": "first", "b": "second", "note": "unused"}
    plan.save(tmp_path / "plan.toml")
    later = b"b,a\n04/05/2024,01/05/2024\n01/05/2024,02/05/2024"
    pairs = rt.Plan.load(tmp_path / "plan.toml").apply(later)
    assert pairs.to_numpy().tolist() == [[0, 1, 3, 4], [1, 2, 0, 1]]
    with pytest.raises(rt.InputError, match="no column 'a'"):
        plan.apply(later.replace(b"b,a", b"b,c"))
    roles = rt.Plan.of(read(LINE_LIST)).roles()
    assert [roles[title] for title in ("id", "infected_by", "date_of_onset")] == [
        "case_id",
        "infector",
        "first",
    ]


@pytest.mark.parametrize("table", [WIDE.reset_index(), LONG], ids=["wide", "long"])
def test_a_plan_for_variants_keeps_its_reference(table):
    counts = rt.read_variants(table)
    assert not guesses_of(counts)
    plan = rt.Plan.of(counts)
    assert plan.roles().get("lineage") == ("variant" if table is LONG else None)
    backwards = table.assign(date=table["date"].to_numpy()[::-1])
    assert rt.read_variants(backwards).columns[0] == "New"
    assert np.array_equal(plan.apply(backwards), WIDE[::-1])


def test_a_plan_for_variants_takes_in_a_new_one_but_needs_its_reference():
    plan = rt.Plan.of(rt.read_variants(LONG))
    later = pd.concat([LONG, LONG[-1:].assign(lineage="Newer")])
    assert plan.apply(later).columns.tolist() == ["Old", "New", "Newer"]
    with pytest.raises(rt.InputError, match="reference, 'Old'"):
        plan.apply(later.query("lineage != 'Old'"))


def test_a_rare_variant_does_not_refuse_the_file():
    counts = rt.read_variants(pd.concat([LONG, LONG.iloc[[0, 40]].assign(lineage="Rare", cases=1)]))
    assert np.flatnonzero(counts["Rare"]).tolist() == [0, 20]


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (WIDE.assign(sequenced=WIDE.sum(axis=1)).reset_index(), "columns_as_variants"),
        (pd.concat([LONG, LONG[::2].assign(lineage="")]), "many_rows_untyped"),
    ],
)
def test_a_guess_about_variants_can_be_confirmed(table, code):
    with pytest.warns(rt.ReadingWarning):
        (guess,) = guesses_of(rt.read_variants(table))
    assert guess.code == code
    assert not guesses_of(rt.read_variants(table, **guess.confirm))


def test_running_totals_of_variants_and_of_all_cases_are_told_apart():
    running = rt.read_variants(WIDE[["New", "Old"]].cumsum().reset_index())
    assert np.array_equal(running, WIDE)
    everyone = 2 * WIDE.sum(axis=1)
    mixed = rt.read_variants(WIDE.assign(total=everyone.cumsum()).reset_index())
    assert np.array_equal(mixed, WIDE.assign(total=everyone))


def test_variants_with_dates_across_keep_their_total_and_add_their_ages():
    rows = WIDE.assign(total=2 * WIDE.sum(axis=1)).rename(str).T.rename_axis("lineage")
    counts = rt.read_variants(
        pd.concat([rows.assign(age=a) for a in ("0-59", "60+")]).reset_index()
    )
    assert np.array_equal(counts, 2 * rows.T)


def test_one_faulty_date_among_many_pairs_is_left_out_with_a_warning():
    onsets = pd.date_range("2024-03-01", periods=30)
    table = pd.DataFrame({"onset": onsets, "report": onsets + pd.Timedelta(days=2)}).astype(str)
    table.loc[4, "report"] = "2024-0307"
    pairs = rt.read_pairs(table)
    assert (len(pairs), [guess.code for guess in guesses_of(pairs)]) == (29, ["odd_dates"])


def test_a_few_sequenced_cases_are_a_line_list():
    text = b"date,region,variant\n2024-03-01,N,A\n2024-03-02,E,B\n2024-03-04,S,A\n2024-03-05,E,A"
    assert rt.read_variants(text)["A"].sum().to_dict() == {"N": 1, "S": 1, "E": 1}
    assert rt.read_variants(text)["A"].columns.tolist() == ["N", "S", "E"]


def test_dates_across_the_top_are_never_taken_for_variants():
    text = b"kind,2024-03-01,2024-03-02,2024-03-03\nA,5,4,2\nB,0,2,1"
    with pytest.raises(rt.InputError, match="'kind'"):
        rt.read_variants(text)
    assert rt.read_variants(text, variant="kind").sum().tolist() == [11, 3]
