import numpy as np
import pandas as pd
from hypothesis import given as given_that
from hypothesis import strategies as st

import rtwidgets as rt
from rtwidgets.codegen.code import script
from rtwidgets.codegen.terms import Function, call, called, given
from rtwidgets.core.facts import state, state_new_cases
from support import dated, run_code

PLAIN = st.recursive(
    st.one_of(
        st.text(), st.integers(), st.floats(allow_nan=False, allow_infinity=False), st.none()
    ),
    lambda inner: st.one_of(
        st.lists(inner), st.lists(inner).map(tuple), st.dictionaries(st.text(), inner)
    ),
)


@given_that(PLAIN)
def test_any_plain_value_comes_back_from_its_code(value):
    assert run_code(script(given(value).named("result")))["result"] == value


def test_a_step_is_worked_out_once_and_written_once():
    cases = call(rt.datasets.load, "flu1918").named("cases")
    fits = [given(rt.Cori(window=days)).named("method").call("fit", cases) for days in (3, 7)]
    table = call(pd.concat, [fit.attribute("r") for fit in fits], axis=1).named("result")
    code = script(table)
    assert code.count("datasets.load") == 1
    assert "method_2 = rt.Cori()" in code
    assert table.value is table.value
    pd.testing.assert_frame_equal(run_code(code)["result"], table.value)


def test_a_function_is_both_callable_and_defined():
    root = Function("root", "x", lambda x: call(np.sqrt, x).named("y"))
    result = called(root, 9).named("result")
    assert run_code(script(result))["result"] == result.value == 3


def copied_through_code(table):
    return run_code(script(given(table).named("result")))["result"]


def test_code_says_that_counts_are_new_cases_only_where_that_was_stated():
    rising = dated(np.arange(1, 30) ** 2).rename("cases").to_frame()
    assert copied_through_code(rising).attrs == {}
    stated = state_new_cases(rising.copy())
    assert copied_through_code(stated).attrs == {"cumulative": False}
    assert copied_through_code(stated["cases"]).attrs == {"cumulative": False}
    assert copied_through_code(state(rising.copy(), cumulative=False)).attrs["cumulative"] is False
    assert copied_through_code(stated.cumsum()).attrs == {}


def test_code_keeps_the_notes_of_pairs_as_plain_text():
    pairs = pd.DataFrame({"EL": [0.0], "ER": [1.0], "SL": [4.0], "SR": [5.0]})
    state(pairs, origin="2020-03-01", notes=[rt.Note("skipped_rows", "Skipped row 2.")])
    assert copied_through_code(pairs).attrs == {
        "origin": "2020-03-01",
        "notes": ("Skipped row 2.",),
    }
