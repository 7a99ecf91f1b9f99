"""What one cell's text is: a date, a number, a mark for "not reported", or words."""

import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from rtwidgets.core.errors import InputError
from rtwidgets.readers.columns.date_text import split_date

Kind = Literal["missing", "date", "number", "text"]
UNCOMPUTED = "#FORMULA!"
"""Stands in a workbook's cell whose formula has no stored result."""

_NOT_REPORTED = re.compile(
    r"|[-–—.…?*:_/]+|x|n[./ ]?[adr]\.?|nan|nat|<na>|null|none|k\.? ?a\.?|s/?[di]|#[a-z/0!?]+"
    r"|\\n|missing|unknown|not (reported|available)|no data|suppressed|[<≤] ?\d+"
)
_GROUPED = (
    r"\d{1,3}(?:(?:\.\d{3})+(?:,\d+)?|(?:,\d{2,3})*,\d{3}(?:\.\d+)?|(?:[ '’]\d{3})+(?:[.,]\d+)?)"
)
_NUMBER = re.compile(
    rf"[-+−]?(?:{_GROUPED}|(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)", re.ASCII
)
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\ufeff\u200b\u200e\u200f]")


def tidy(text: str) -> str:
    """Without padding or invisible marks, and with one spelling of each accent."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def folded(text: str) -> str:
    """The same for spellings that differ only by case or width."""
    return (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold()


def plain_digits(text: str) -> str:
    """Full-width digits as ASCII. Superscripts are left, so a footnote mark is not a digit."""
    if text.isascii():
        return text
    return "".join(chr(ord(c) - 0xFEE0) if "\uff01" <= c <= "\uff5e" else c for c in text)


def is_missing(text: str) -> bool:
    return bool(_NOT_REPORTED.fullmatch(text.lower()))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(plain_digits(text)))


def kind_of(text: str) -> Kind:
    return "text" if len(text) > 60 else _kind_of_short(text)


@lru_cache(maxsize=4096)
def _kind_of_short(text: str) -> Kind:
    if is_missing(text):
        return "missing"
    if is_number(text):
        return "number"
    return "date" if split_date(plain_digits(text)) else "text"


def as_text(cell: Any) -> str:
    """A workbook's or a DataFrame's cell as text that cannot be misread."""
    if isinstance(cell, str):
        return cell
    if cell is None or (pd.api.types.is_scalar(cell) and pd.isna(cell)):
        return ""
    if isinstance(cell, pd.Period):
        cell = cell.end_time
    if isinstance(cell, dt.date):
        return cell.isoformat()[:10]
    if isinstance(cell, float | np.floating):
        text = repr(float(cell)).removesuffix(".0")
        return text + "0" if re.search(r"\.\d{3}$", text) else text  # 1.234 could be thousands
    return str(cell)


def uncomputed_error(where: str) -> InputError:
    return InputError(
        f"{where} holds formulas that were never computed. Open the workbook in a spreadsheet "
        "program and save it again."
    )
