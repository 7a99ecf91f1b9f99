"""How to read a table: the role of each column, and every other choice.

Format 1 of a saved plan is TOML: `format = 1`, and each field that is not at its default. A later
format must go on reading it.
"""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, get_args

import tomli_w

from rtwidgets.core.errors import InputError, known
from rtwidgets.core.facts import facts_of
from rtwidgets.core.files import write_whole
from rtwidgets.core.notes import Note

if TYPE_CHECKING:
    import pandas as pd

_FORMAT = 1
Kind = Literal["cases", "reports", "pairs", "variants"]
Layout = Literal[
    "rows",
    "line list",
    "local and imported",
    "columns added",
    "regions across",
    "dates across",
    "triangle",
]
Action = Literal["keep", "drop", "total", "latest"]
Role = Literal[
    "date",
    "report_date",
    "cases",
    "region",
    "first",
    "second",
    "infector",
    "case_id",
    "variant",
    "chosen",
    "added",
    "version",
    "unused",
]
"""What a column does. Of its values, "chosen" keeps some, "added" sums all, and "version" keeps
the latest."""
Titles = tuple[str, ...]
COLUMNS_ADDED = "(columns)"
"""Among a plan's `added`, the stand-in for several columns of counts that are added up."""
_CHOICES: Mapping[str, tuple[str, ...]] = {
    "kind": get_args(Kind),
    "layout": get_args(Layout),
    "date_order": ("", "day first", "month first", "year first"),
    "weeks": ("", "iso", "mmwr"),
    "decimal": ("", ".", ","),
    "absent": ("zero", "unreported"),
}


class Step(NamedTuple):
    """What to do about a column whose values give one region several counts on a day.

    "keep" and "drop" act on the rows with the `values`. "total" keeps those rows, and the other
    rows only where no such total is given. "latest" keeps the row with the latest date.
    """

    action: Action
    column: str
    values: Titles = ()
    within: Titles = ()
    """For "total" and "latest", the other columns whose values set the rows apart."""


@dataclass(frozen=True)
class Plan:
    """How a file was read. Applying it to another file guesses nothing.

    Get one with `Plan.of(cases)` or `Plan.load(path)`. Columns go by their titles.
    """

    kind: Kind = "cases"
    layout: Layout = "rows"
    sheet: str = ""
    encoding: str = ""
    where: tuple[tuple[str, Titles], ...] = ()
    """The rows to keep: for each column, its values."""

    date: Titles = ()
    """One column, a year and a week, or a year, month and day. With none, rows are numbered."""
    date_order: str = ""
    weeks: str = ""
    """How weeks are numbered."""
    dates_start_weeks: bool = False
    fills_dates_down: bool = False
    by_onset: bool = False
    """Whether the dates are those on which symptoms began."""

    counts: Titles = ()
    """Empty for a line list, and where the columns' titles are dates."""
    decimal: str = ""
    cumulative: bool = False
    """For reports: whether each count is its date's whole count as it stood then."""
    absent: str = "unreported"

    region: str = ""
    only_region: str = ""
    adds_regions: bool = False
    respelt: tuple[tuple[str, Titles], ...] = ()
    """For a column, an earlier spelling of one of its values and then the later one."""
    steps: tuple[Step, ...] = ()
    added: Titles = ()
    """The columns over whose values the remaining rows are added up."""
    adds_late_reports: bool = False
    """Whether one of those columns dates reports, each with the cases that came in then."""

    report_date: Titles = ()
    """Dates or delays. Empty for a triangle."""
    days_in_a_delay: int = 0
    """1 or 7 if reports are dated by their delay, and otherwise 0."""
    delays: tuple[int, ...] = ()
    """In a triangle, the delay of each of the `counts`."""
    last_delay_is_open: bool = False
    reports_go_down: bool = False
    """In a triangle of dates, whether the dates of report are those down the side."""
    reports_start_weeks: bool = False
    histories: Titles = ()
    """The columns that, with the date and region, tell one history of reports from another."""

    first: Titles = ()
    """For pairs, an event's column or its window's two. Empty if `second` is the interval."""
    second: Titles = ()
    bounds: bool = False
    """Whether a window's numbers are instants, as EpiEstim's are, and not whole days."""
    infector: str = ""
    """In a line list of cases, the column that holds the `case_id` of the row with `first`."""
    case_id: str = ""

    variant: str = ""
    """The column that names the variants. Empty if each of the `counts` is one."""
    reference: str = ""
    """The variant that comes first."""
    total_is_cumulative: bool = False
    """Whether all cases are given as a running total, though the variants' cases are not."""

    unused: Titles = ()
    """The other columns that the file had. A new column of numbers is warned of."""
    notes: tuple[Note, ...] = field(default=(), compare=False, repr=False)
    """What was noticed and guessed while the plan was made. They are not saved."""

    @classmethod
    def of(cls, table: "pd.DataFrame") -> "Plan":
        """The plan by which a reader made this table."""
        if not (text := facts_of(table).plan):
            raise InputError("This table has no plan. Give one that a reader returned.")
        return cls._from_text(text)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Plan":
        """Open a plan that `save` wrote."""
        try:
            return cls._from_text(Path(path).read_text(encoding="utf-8-sig"))
        except (OSError, UnicodeDecodeError) as error:
            raise InputError(f"Cannot read the plan {str(path)!r}: {error}") from error

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as a TOML file that a person can edit."""
        write_whole(as_text(self), Path(path))

    def apply(self, source: Any) -> "pd.DataFrame":
        """Read another file of the same form, such as next week's, from any source."""
        from rtwidgets.readers.reading import read_by_plan  # which imports this module

        return read_by_plan(source, self)

    def roles(self) -> dict[str, Role]:
        """What each column does, by its title."""
        of_steps: dict[str, Role] = {
            step.column: "version" if step.action == "latest" else "chosen" for step in self.steps
        }
        titles: list[tuple[Role, Any]] = [
            ("unused", self.unused),
            ("added", [title for title in self.added if title != COLUMNS_ADDED]),
            ("chosen", [title for title, _ in self.where if title not in self.added]),
            ("added" if self.adds_regions else "region", filter(None, [self.region])),
            ("cases", self.counts),
            ("report_date" if self.reports_go_down else "date", self.date),
            ("report_date", self.report_date),
            ("first", self.first),
            ("second", [title for title in self.second if title not in self.first]),
            ("infector", filter(None, [self.infector])),
            ("case_id", filter(None, [self.case_id])),
            ("variant", filter(None, [self.variant])),
        ]
        return of_steps | {title: role for role, each in titles for title in each}

    def __repr__(self) -> str:
        return f"Plan({', '.join(f'{k}={v!r}' for k, v in _stated(self).items())})"

    @classmethod
    def _from_text(cls, text: str) -> Self:
        try:
            stated = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"The plan is not valid TOML: {error}") from None
        if (version := stated.pop("format", None)) != _FORMAT:
            newer = isinstance(version, int) and version > _FORMAT
            raise InputError("The plan is from a newer release." if newer else "This is no plan.")
        return cls(**{name: _checked(name, value) for name, value in stated.items()})


_DEFAULTS = {each.name: each.default for each in fields(Plan) if each.name != "notes"}


def noting(plan: Plan, *notes: Note, **changes: Any) -> Plan:
    """A plan with further choices made, and notes on them."""
    return replace(plan, notes=(*plan.notes, *notes), **changes)


def as_text(plan: Plan) -> str:
    stated = _stated(plan)
    if plan.where:
        stated["where"] = dict(plan.where)
    if plan.steps:
        stated["steps"] = [step._asdict() for step in plan.steps]
    return tomli_w.dumps({"format": _FORMAT, **stated})


def _stated(plan: Plan) -> dict[str, Any]:
    values = {name: getattr(plan, name) for name in _DEFAULTS}
    return {name: value for name, value in values.items() if value != _DEFAULTS[name]}


def _checked(name: str, value: Any) -> Any:
    """A field's value from a file that a person may have edited."""
    default = _DEFAULTS[known("setting of a plan", name, _DEFAULTS)]
    try:
        if name == "where":
            return tuple((title, _listed(values, str)) for title, values in value.items())
        if name == "respelt":
            return tuple((str(title), (str(old), str(new))) for title, (old, new) in value)
        if name == "steps":
            steps = (Step(**step) for step in value)
            return tuple(
                Step(known("action", action, get_args(Action)), str(title), *map(_listed, lists))
                for action, title, *lists in steps
            )
        if isinstance(default, tuple):
            return _listed(value, int if name == "delays" else str)
        if type(value) is not type(default):
            raise TypeError
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"The plan's {name} cannot be {value!r}.") from None
    return known(name, value, _CHOICES[name]) if name in _CHOICES else value


def _listed(value: object, kind: type = str) -> tuple[Any, ...]:
    return tuple(map(kind, value if isinstance(value, list | tuple) else [value]))
