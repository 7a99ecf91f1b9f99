"""Writes terms as Python. Users' text only ever enters it through `repr`."""

import datetime as dt
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.codegen import terms
from rtwidgets.codegen.terms import Term
from rtwidgets.core.days import Calendar, number_days
from rtwidgets.core.estimator import Estimator, changed_values
from rtwidgets.core.facts import facts_of, holds_stated_new_cases
from rtwidgets.core.lags import Lags
from rtwidgets.core.pairs import COLUMNS, WEIGHT, is_pairs
from rtwidgets.core.public_names import public_object

# What goes between a pair of brackets, on one line. It leaves room for a name and a function.
_WIDTH = 64
_WIDTH_OF_A_LIST = 84
_INDENT = "    "
_IMPORTS = {"np": "import numpy as np", "pd": "import pandas as pd", "rt": "import rtwidgets as rt"}
_NAMESPACES = ("datasets", "simulate", "analysis", "pages")
# What a table of counts says of itself that changes a fit or its figure.
_FACTS_OF_COUNTS = ("spans", "dated_by", "complete", "cumulative", "source", "counted")
_FACTS_OF_PAIRS = ("origin", "source")


def script(*steps: Term[Any], comment: str = "") -> str:
    """Python that works out each step, after whatever it needs, and ends with the last."""
    writer = _Writer()
    for step in steps[:-1]:
        writer.text(step)
    last = writer.text(steps[-1])
    imports = [line for name, line in _IMPORTS.items() if name in writer.modules]
    printable = "".join(letter if letter.isprintable() else " " for letter in comment)
    remarks = [f"# {line}" for line in textwrap.wrap(printable, _WIDTH_OF_A_LIST)]
    return "\n".join([*imports, "", *remarks, *writer.lines, last, ""])


def variable(name: str) -> Term[Any]:
    """Something that the reader of the code must supply."""
    return _Verbatim(name)


@dataclass(eq=False)
class _Verbatim(Term[Any]):
    code: str


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.modules = {"rt"}
        self._names: dict[Term[Any], str] = {}

    def text(self, value: object) -> str:
        """An expression. Any lines that it needs are written first."""
        if isinstance(value, Term):
            return self._names.get(value) or self._term(value)
        if isinstance(value, Estimator):
            return self._call(self._public_name(type(value)), (), changed_values(value))
        if isinstance(value, Lags):
            return f"rt.{value!r}"
        if isinstance(value, pd.Series | pd.DataFrame):
            return self._with_attrs(value)
        if isinstance(value, list):
            return _bracketed("[", map(self.text, value), "]")
        if isinstance(value, tuple):
            return _bracketed("(", map(self.text, value), ",)" if len(value) == 1 else ")")
        if isinstance(value, dict):
            return _bracketed("{", (f"{k!r}: {self.text(each)}" for k, each in value.items()), "}")
        if isinstance(value, slice):
            ends = (value.start, value.stop)
            return ":".join("" if end is None else self.text(end) for end in ends)
        if callable(value):
            return self._public_name(value)
        return _scalar(value)

    def _term(self, term: Term[Any]) -> str:
        match term:
            case terms.Given():
                return self.text(term.content)
            case terms.Converted():
                return self.text(term.term)
            case terms.Call():
                return self._call(self.text(term.function), term.arguments, term.keywords)
            case terms.Unpacked():
                return f"*{self.text(term.term)}"
            case terms.Attribute():
                return f"{self.text(term.owner)}.{term.name}"
            case terms.Item():
                return f"{self.text(term.owner)}[{self.text(term.key)}]"
            case terms.Named():
                expression = self.text(term.term)
                self.lines.append(f"{self._name(term, term.name)} = {expression}")
            case terms.Blanked():
                table, name = self.text(term.table), self._name(term, term.name)
                blanking = f"{name}.loc[{self.text(term.key)}] = None  # {term.why}"
                self.lines += [f"{name} = {table}.copy()", blanking]
            case terms.Function():
                self._define(term)
            case _Verbatim():
                return term.code
        return self._names[term]

    def _name(self, term: Term[Any], wanted: str) -> str:
        candidates = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
        self._names[term] = next(each for each in candidates if each not in self._names.values())
        return self._names[term]

    def _define(self, function: terms.Function) -> None:
        inner = _Writer()
        inner._names = dict(self._names)  # it can see what has been worked out so far
        returned = inner.text(function.body(_Verbatim(function.argument)))
        body = textwrap.indent("\n".join([*inner.lines, f"return {returned}"]), _INDENT)
        heading = f"def {self._name(function, function.name)}({function.argument}):"
        self.lines += [*[""] * bool(self.lines), heading, body, ""]
        self.modules |= inner.modules

    def _call(self, function: str, arguments: Iterable[object], keywords: dict[str, Any]) -> str:
        texts = [*map(self.text, arguments), *(f"{k}={self.text(v)}" for k, v in keywords.items())]
        if len(texts) == 1 and texts[0][0] in "[{'":  # the brackets can hug
            return f"{function}({texts[0]})"
        return _bracketed(f"{function}(", texts, ")")

    def _public_name(self, function: Any) -> str:
        """A user's own class goes by its bare name, as in their notebook."""
        name = function.__name__
        if public_object(name) is function:
            return f"rt.{name}"
        inner = ((f"rt.{each}", public_object(each)) for each in _NAMESPACES)  # loaded if need be
        for prefix, module in chain([("pd", pd), ("np", np)], inner):
            if name in module.__all__ and getattr(module, name) is function:
                self.modules.add(prefix.partition(".")[0])
                return f"{prefix}.{name}"
        return name

    def _with_attrs(self, table: "pd.Series[Any] | pd.DataFrame") -> str:
        if not (attrs := _facts_to_write(table)):
            return self._table(table)
        name = self.text(_Verbatim(self._table(table)).named("table"))
        self.lines.append(f"{name}.attrs = {self.text(attrs)}")
        return name

    def _table(self, table: "pd.Series[Any] | pd.DataFrame") -> str:
        self.modules.add("pd")
        if isinstance(table, pd.DataFrame) and "report_date" in table.columns:
            return _reports(table)
        if isinstance(table, pd.DataFrame) and is_pairs(table):
            return _pairs(table)
        index = f"index={_index(table.index)}"
        if isinstance(table, pd.Series):
            name = [] if table.name is None else [f"name={str(table.name)!r}"]
            return _bracketed("pd.Series(", [_column(table), index, "dtype=float", *name], ")")
        frame = _bracketed("pd.DataFrame(", [_columns(table), index, "dtype=float"], ")")
        region = table.columns.name
        return frame if region is None else f"{frame}.rename_axis(columns={str(region)!r})"


def _facts_to_write(table: "pd.Series[Any] | pd.DataFrame") -> dict[str, Any]:
    facts = facts_of(table)
    if is_pairs(table):
        notes = {"notes": tuple(map(str, facts.notes))} if facts.notes else {}
        return facts.as_attrs(*_FACTS_OF_PAIRS) | notes
    # A reader's own record that these are new cases is long, and means nothing to a person.
    if "report_date" not in pd.DataFrame(table) and holds_stated_new_cases(table):
        facts = replace(facts, cumulative=False)
    return facts.as_attrs(*_FACTS_OF_COUNTS)


def _columns(table: pd.DataFrame) -> str:
    return _bracketed("{", (f"{_scalar(k)}: {_column(v)}" for k, v in table.items()), "}")


def _pairs(table: pd.DataFrame) -> str:
    """With their rows in the file, which the notes name."""
    rows = _bracketed("[", map(_scalar, table.index), "]")
    index = [f"pd.Index({rows}, name='row')"] if table.index.name == "row" else []
    return _bracketed("pd.DataFrame(", [_columns(table.filter([*COLUMNS, WEIGHT])), *index], ")")


def _reports(table: pd.DataFrame) -> str:
    keys = [name for name in ("region", "date", "report_date") if name in table.columns]
    summed = table.groupby(keys, as_index=False, sort=False, observed=True)[["cases"]].sum()
    columns = (f"{k!r}: {_bracketed('[', map(_scalar, v), ']')}" for k, v in summed.items())
    return f"pd.DataFrame({_bracketed('{', columns, '}')})"


def _scalar(value: object) -> str:
    if isinstance(value, dt.date):
        return repr(f"{value:%Y-%m-%d}")
    return repr(value.item() if isinstance(value, np.generic) else value)


def _column(series: "pd.Series[Any]") -> str:
    numbers = pd.to_numeric(series).to_numpy(dtype=float, na_value=np.nan).tolist()
    texts = ("None" if np.isnan(each) else repr(each).removesuffix(".0") for each in numbers)
    return _bracketed("[", texts, "]")


def _index(index: "pd.Index[Any]") -> str:
    days, calendar = number_days(index)
    steps, first = np.unique(np.diff(days)), _scalar(calendar.label(days[0]))
    if len(steps) == 1 and calendar == Calendar(dated=True):
        return f"pd.date_range({first}, periods={len(days)}, freq='{steps[0]}D')"
    if len(steps) == 1:
        return f"range({first}, {days[-1] + steps[0]}, {steps[0]})"
    labels = _bracketed("[", (_scalar(calendar.label(day)) for day in days), "]")
    return f"pd.to_datetime({labels})" if calendar.dated else labels


def _bracketed(opening: str, items: Iterable[str], closing: str) -> str:
    """On one line if that is short; otherwise short items fill lines, and long ones take one."""
    texts = list(items)
    joined = ", ".join(texts)
    if len(joined) <= _WIDTH and "\n" not in joined:
        return f"{opening}{joined}{closing}"
    lines = [f"{text}," for text in texts]
    if len(texts) > 6 and not any("\n" in text or "=" in text for text in texts):
        lines = _filled(lines)
    return f"{opening}\n{textwrap.indent(chr(10).join(lines), _INDENT)}\n{closing.lstrip(',')}"


def _filled(items: list[str]) -> list[str]:
    """Unlike `textwrap`, this never breaks inside an item, which may be a string with spaces."""
    lines = [items[0]]
    for item in items[1:]:
        if len(lines[-1]) + len(item) < _WIDTH_OF_A_LIST:
            lines[-1] += f" {item}"
        else:
            lines.append(item)
    return lines
