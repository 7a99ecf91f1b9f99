"""Who infected whom, in a line list."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.words import rows_in_words
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.options import Ambiguous, Options

_SURELY_INFECTORS = re.compile(r"\binfectors?\b|\binfected ?(by|from)\b")
_PERHAPS_INFECTORS = re.compile(r"\b(source|parent|primary|index|contact|ancestor|from)\b")
_IDENTIFIERS = re.compile(r"\b(\w*id|case|patient|infectee|name|no|nr|number)\b")


@dataclass(frozen=True, eq=False)
class Links:
    infector: Column
    case_id: Column
    rows: Ints
    """Each case's infector's row, or -1."""
    is_named: Bools
    """Whether the case has an infector at all, in the list or not."""


def find_links(table: FileTable, given: Options, times: list[Column]) -> Links | None:
    """None if no column names infectors."""
    others = [column for column in table.columns if column not in times]
    sure = [table.require(given.infector)] if given.infector else _titled(others, _SURELY_INFECTORS)
    found = [
        _links(infector, case_id)
        for infector in sure or _titled(others, _PERHAPS_INFECTORS)
        for case_id in (
            [table.require(given.case_id)] if given.case_id else _titled(others, _IDENTIFIERS)
        )
        if case_id is not infector
    ]
    # An infector's age may match some identifiers, but seldom as many as their own identifier.
    best = max(found, key=_merit, default=None)
    if best and 2 * (best.rows >= 0).sum() > best.is_named.sum() * (not sure):
        _check(best, table)
        return best
    if sure:
        raise Ambiguous(
            f"Column {sure[0].title!r} names infectors, but none of them was found among the"
            " cases.",
            "case_id",
            in_python="Name the column that identifies each case with case_id.",
        )
    return None


def _merit(links: Links) -> tuple[bool, bool, int]:
    is_distinct = links.case_id.variety >= 0.9 * links.case_id.filled.sum()
    return is_distinct, "identifier" in links.case_id.name, int((links.rows >= 0).sum())


def _titled(columns: list[Column], pattern: re.Pattern[str]) -> list[Column]:
    return [column for column in columns if pattern.search(" ".join(column.name.words))]


def _keys(column: Column) -> "pd.Series[str]":
    codes, texts = column.distinct
    keys = ["" if cells.is_missing(text) else cells.folded(text) for text in texts]
    return pd.Series(np.array([key.removesuffix(".0") for key in keys], object)[codes])


def _links(infector: Column, case_id: Column) -> Links:
    wanted, own = _keys(infector), _keys(case_id)
    listed = own[own != ""].drop_duplicates()
    rows = np.r_[listed.index, -1][pd.Index(listed).get_indexer(pd.Index(wanted))]
    return Links(infector, case_id, rows, (wanted != "").to_numpy())


def _check(links: Links, table: FileTable) -> None:
    own = _keys(links.case_id)
    repeated = own.duplicated(keep=False) & own.isin(own[links.rows[links.rows >= 0]])
    if repeated.any():
        first = int(np.argmax(repeated))
        rows = rows_in_words(table.row_numbers[(own == own[first]).to_numpy()])
        raise InputError(
            f"One infector stands in {rows} of column "
            f"{links.case_id.title!r}. Keep one row for each case."
        )
