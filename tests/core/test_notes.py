"""Notes are text, with a code, their days, and words for a page."""

import ast
import copy
import pickle
import re

import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.core.errors import plain_words
from rtwidgets.core.notes import prefixed
from support import ROOT, noisy_wave

NOTE = rt.Note("odd", "It is odd.", days=pd.Index([3]), in_python="Set x=1.", on_page="Check it.")
PYTHON = re.compile(r"\b[a-z]+_[a-z_]+\b|\w=|\(\)|\brt\.")


@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, lambda note: pickle.loads(pickle.dumps(note))]
)
def test_a_copy_is_the_same_note(copied):
    note = copied(NOTE)
    assert (note, note.for_page) == ("It is odd. Set x=1.", "It is odd. Check it.")
    assert (note.code, list(note.days)) == ("odd", [3])


def test_a_prefix_keeps_both_wordings():
    note = prefixed("North:", NOTE)
    assert (note, note.for_page) == (f"North: {NOTE}", f"North: {NOTE.for_page}")


def test_a_table_with_notes_goes_through_parquet(tmp_path):
    rt.read_cases(b"date,cases\n2024-03-01,4\n2024-03-02,5").to_parquet(tmp_path / "t.parquet")
    assert rt.Cases.of(pd.read_parquet(tmp_path / "t.parquet")).counts.sum() == 9


def words_for_pages(call):
    """The literal text of a call that makes a note, apart from its code and its Python advice."""
    first = {"Note": 1, "notes_on_days": 3}.get(getattr(call.func, "id", ""))
    if first is None:
        return
    for part in [*call.args[first:], *(k.value for k in call.keywords if k.arg == "on_page")]:
        pieces = part.values if isinstance(part, ast.JoinedStr) else [part]
        yield from (piece.value for piece in pieces if isinstance(piece, ast.Constant))


def test_no_page_is_given_python_as_advice():
    texts = [
        text
        for path in (ROOT / "rtwidgets").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        for text in words_for_pages(node)
    ]
    assert len(texts) > 50
    assert [text for text in texts if PYTHON.search(text)] == []


def test_a_single_text_is_one_note():
    estimate = rt.Estimate(rt.Cases.of([5, 6, 7]), [1, 1, 1], notes="Only a guess.")
    assert estimate.notes == ("Only a guess.",)


_TOTALS = noisy_wave().cumsum()
_FEW = rt.Cori().fit([1, 0, 2, 1, 0, 1] * 5)
_NO_GENERATION = rt.Estimate(rt.Cases.of(noisy_wave()), [1] * 120)
_SIRD_DATA = pd.DataFrame({"cases": noisy_wave()})


@pytest.mark.parametrize(
    "refused",
    [
        lambda: rt.Cori(prior_mean=-1),
        lambda: rt.Renewal(holidays="US").fit(list(noisy_wave())),
        lambda: rt.forecast(_FEW),
        lambda: rt.forecast(_NO_GENERATION),
        lambda: _NO_GENERATION.growth(),
        lambda: rt.predict(rt.Cori().fit(noisy_wave()), 1).to_hubverse("cases", "06"),
        lambda: rt.SIRD(initial_susceptible=1, initial_infectious=0.01).fit(_SIRD_DATA),
        lambda: rt.analysis.agreement(
            *[rt.fit_regions("Cori", {"a": _TOTALS}, progress=False)] * 2
        ),
        lambda: rt.variant_advantage(
            {"old": noisy_wave(), "new": _TOTALS}, rt.GenerationTime.gamma(5, 2)
        ),
        lambda: rt.report(_TOTALS),
    ],
)
def test_an_error_whose_advice_is_python_has_other_words_for_a_page(refused):
    with pytest.raises(rt.InputError) as caught:
        refused()
    on_page = plain_words(caught.value).for_page
    assert on_page != str(caught.value)
    assert not re.search(r"[a-z]_[a-z]|\w=|\w\(|\w\[", on_page)
