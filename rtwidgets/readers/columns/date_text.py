"""One date as people write it, split into its parts."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

_MONTH_NAMES = (
    "january januar janner janvier enero janeiro",
    "february februar fevrier febrero fevereiro",
    "march marz maerz mrz mars marzo marco",
    "april avril abril",
    "may mai mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august aout agosto",
    "september septembre septiembre setiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro",
)
# Every abbreviation of three letters or more; "jui" could be either French month.
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
TIME_OF_DAY = re.compile(
    r"(?i)(?<=\d)(?:t|,? +(?:at )?)\d{1,2}[:h]\d\d.*$|(?<=\d{4}-\d\d-\d\d)(?:z|[+-]\d\d:\d\d)$"
)
_NUMERIC = re.compile(
    r"(?:[a-z]{2,10}\.?,? )?(\d{1,4}) ?([-/._年]) ?(\d{1,2}) ?(?:\2|月) ?(\d{1,4})[.日]?"
)
_WEEKDAY_START = re.compile("mo|tu|we|th|fr|sa|su|di|mi|do|so|lu|ma|me|je|ve|ju|vi|se|te|qu")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_WEEK_WORD = r"(?:w|wk|week|kw|cw|s|se|sem|semaine|semana|ew)"
_YEAR_WEEK = re.compile(rf"(\d{{4}})[-/ _]?{_WEEK_WORD}[-. ]?(\d{{1,2}})")
_WEEK_YEAR = re.compile(rf"{_WEEK_WORD}[-. ]?(\d{{1,2}}),?[-/ ](\d{{4}})")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|o)\b")
_THROUGH = re.compile(r"--|[-–—~/]| (?:to|bis|au|al|a) ")
_FOR_A_WEEK = re.compile(r"(.+)/p(?:1w|7d)")
_LONGEST_RANGE = 60  # in characters
ORDERS = {"day first": (2, 1, 0), "month first": (2, 0, 1), "year first": (0, 1, 2)}
"""Where the year, the month and the day stand."""


class Parts(NamedTuple):
    """`form` says what the numbers are. In "open" and "dotted" their order is not yet known."""

    form: Literal["ymd", "open", "dotted", "week"]
    first: int
    second: int
    third: int = 0
    start: "Parts | None" = None
    """For a range, its first date. The other fields then give its last."""


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def split_date(text: str) -> Parts | None:
    """None if the text is not written as a date or as a week's range. The day need not exist."""
    if match := _ISO.fullmatch(text):  # by far the commonest
        return Parts("ymd", int(match[1]), int(match[2]), int(match[3]))
    text = TIME_OF_DAY.sub("", unaccented(text).lower())
    return _one_date(text) or _week_range(text)


def as_date(parts: Parts, order: str) -> dt.date | None:
    """The date in this order, if it exists. A range gives the last date that it names."""
    numbers = parts.first, parts.second, parts.third
    year, month, day = numbers if parts.form == "ymd" else (numbers[at] for at in ORDERS[order])
    try:
        return dt.date(year if parts.form == "ymd" else full_year(year), month, day)
    except ValueError:
        return None


def days_apart(parts: Parts, order: str) -> int | None:
    """The days from a range's first date to its last, if both exist in this order."""
    first, last = parts.start and as_date(parts.start, order), as_date(parts, order)
    return (last - first).days if first and last else None


def _week_range(text: str) -> Parts | None:
    """A range of at most a week, such as "2025-01-06/2025-01-12" or "6-12 Jan 2025"."""
    if len(text) > _LONGEST_RANGE:
        return None
    if (match := _FOR_A_WEEK.fullmatch(text)) and (start := _one_date(match[1])):
        first = as_date(start, "year first") if start.form == "ymd" else None
        if first is None or first.year == dt.MAXYEAR:
            return None
        last = first + dt.timedelta(6)
        return Parts("ymd", last.year, last.month, last.day, start)
    for mark in _THROUGH.finditer(text):
        for parts in _completed(text[: mark.start()].strip(), text[mark.end() :].strip()):
            if any(0 < (days_apart(parts, order) or 0) <= 7 for order in ORDERS):
                return parts
    return None


def _completed(left: str, right: str) -> Iterator[Parts]:
    """Each way to read a range, where one end may leave its month or its year to the other."""
    month = re.match(r"[a-z]+", left)
    last = _one_date(right) or (month and _one_date(f"{month[0]} {right}"))
    if not last or last.form == "week":
        return
    lefts = [left, left.rstrip(".") + right.lstrip("0123456789")]
    year = last.first if last.form == "ymd" else last.third
    mark = found[0] if (found := re.search(r"(?<=\d)[./](?=\d)", left)) else " "
    lefts += [f"{left.rstrip('.')}{mark}{each}" for each in (year, year - 1)]
    for first in map(_one_date, lefts):
        if first and first.form == last.form:
            yield last._replace(start=first)


def _one_date(text: str) -> Parts | None:
    if match := _NUMERIC.fullmatch(text):
        first, mark, second, third = match.groups()
        numbers = int(first), int(second), int(third)
        if len(first) == 4 and len(third) <= 2:
            return Parts("ymd", *numbers)
        if len(first) <= 2:
            return Parts("dotted" if mark == "." else "open", *numbers)
        return None
    if match := _COMPACT.fullmatch(text):
        return Parts("ymd", int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_WEEK.fullmatch(text):
        return Parts("week", int(match[1]), int(match[2]))
    if match := _WEEK_YEAR.fullmatch(text):
        return Parts("week", int(match[2]), int(match[1]))
    return _with_month_name(_ORDINAL.sub("", text))


def _with_month_name(text: str) -> Parts | None:
    numbers = re.findall(r"[0-9]+", text)
    words = [w for w in re.findall(r"[a-z]+", text) if w not in ("de", "del", "of", "feira")]
    # At most a weekday may come before the month, and it starts the text.
    if len(numbers) != 2 or not 1 <= len(words) <= 2 or words[-1] not in _MONTHS or ":" in text:
        return None
    if len(words) == 2 and not (text.startswith(words[0]) and _WEEKDAY_START.match(text)):
        return None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    return Parts("ymd", full_year(int(year)), _MONTHS[words[-1]], int(day))


def full_year(year: int) -> int:
    """Two digits as POSIX reads them: 69 to 99 are the 1900s."""
    return year if year >= 100 else year + (1900 if year >= 69 else 2000)
