"""A table as a reader sees it: chosen columns, with their headings and formats."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

import pandas as pd

from rtwidgets.core.words import signed

_MOST_ROWS_IN_BRIEF = 20


@dataclass(frozen=True, eq=False)
class TableContent:
    frame: pd.DataFrame
    index_heading: str
    columns: Mapping[str, tuple[str, str]]
    """For each column that is shown, its heading and its format."""

    @property
    def headings(self) -> list[str]:
        return [self.index_heading, *(heading for heading, _ in self.columns.values())]

    def cells(self) -> list[list[tuple[str | float | None, str]]]:
        """Row by row: what each cell sorts by, and its text."""
        patterns = ["{}", *(pattern for _, pattern in self.columns.values())]
        rows = self.frame[list(self.columns)].itertuples()
        return [list(map(_cell, row, patterns)) for row in rows]

    def brief_text(self) -> str:
        """The first rows, in columns of plain text."""
        rows, footnote = self._brief()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, others, widths[1:])])
            for name, *others in rows
        ]
        return "\n".join([*lines, footnote] if footnote else lines)

    def brief_html(self) -> str:
        """The first rows, as an HTML table in which text stays text."""
        (headings, *rows), footnote = self._brief()
        head = "".join(f"<th>{escape(text)}</th>" for text in headings)
        cells = ("".join(f"<td>{escape(text)}</td>" for text in row) for row in rows)
        body = "".join(f"<tr>{row}</tr>" for row in cells)
        table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        return table + (f"<p>{footnote}</p>" if footnote else "")

    def _brief(self) -> tuple[list[list[str]], str]:
        """The headings and the first rows, and a sentence on any rows that are left out."""
        rows = [[text for _, text in row] for row in self.cells()[:_MOST_ROWS_IN_BRIEF]]
        left_out = len(self.frame) - len(rows)
        return [self.headings, *rows], f"And {left_out:,} more." if left_out else ""


def _cell(value: str | float | pd.Timestamp, pattern: str) -> tuple[str | float | None, str]:
    if pd.isna(value):
        return None, "–"
    if isinstance(value, pd.Timestamp):
        return value.timestamp(), f"{value:%Y-%m-%d}"
    if isinstance(value, str):
        return value, pattern.format(value)
    return float(value), signed(pattern.format(value))
