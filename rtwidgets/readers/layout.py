"""What the layouts share: their result, and their treatment of regions and skipped rows."""

from dataclasses import dataclass, field

import numpy as np

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.words import counted
from rtwidgets.readers import limits, roles
from rtwidgets.readers.column import Column
from rtwidgets.readers.dates import Days
from rtwidgets.readers.options import Options
from rtwidgets.readers.records import Records
from rtwidgets.readers.table import Table
from rtwidgets.readers.vocabulary import Name

_UNNAMED_REGION = "(blank)"


@dataclass
class Layout:
    records: Records
    days: Days
    notes: list[str]
    dates: list[Column] = field(default_factory=list)
    counts: list[Column] = field(default_factory=list)
    region: Column | None = None
    label: Name = field(default_factory=lambda: Name(""))
    """What the file calls its counts."""
    line_list: bool = False


def region_column(table: Table, options: Options) -> Column | None:
    """The column that `region` names, unless it names one region."""
    column = table.find(options.region) if options.region is not None else None
    if column and column.kind in ("number", "missing"):
        return column if column.name.any("identifier", *roles.PLACES) or not column.headed else None
    return column


def context(table: Table) -> str:
    return " ".join([*table.preamble, *(column.title for column in table.columns[:50])])


def regions_of(column: Column | None, rows: int, default: str) -> tuple[Ints, list[str]]:
    if column is None:
        return np.zeros(rows, dtype=np.int64), [default]
    codes, names = column.distinct
    check_region_count(len(names), column.title)
    return codes, [name or _UNNAMED_REGION for name in names]


def check_region_count(count: int, title: str | None = None) -> None:
    if count > limits.REGIONS:
        where = f"Column {title!r}" if title else "The file"
        raise InputError(f"{where} has {count:,} regions, over the limit of {limits.REGIONS:,}.")


def skipped_note(skipped: Bools, table: Table, why: str) -> list[str]:
    if not skipped.any():
        return []
    rows = skipped & np.any([column.filled for column in table.columns[:50]], axis=0)
    if not rows.any():
        return []
    example = ", ".join(filter(None, (c.text(int(np.argmax(rows))) for c in table.columns[:4])))
    return [f"Skipped {counted(int(rows.sum()), 'row')} {why}, such as {example[:60]!r}."]
