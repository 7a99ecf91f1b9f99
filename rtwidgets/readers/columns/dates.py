"""Columns of dates, weeks or day numbers as days, with each doubt settled from the whole column."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import epiweeks
import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.days import Calendar, as_day
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import ODD_SHARE, Column
from rtwidgets.readers.columns.date_text import (
    ORDERS,
    TIME_OF_DAY,
    Parts,
    as_date,
    days_apart,
    split_date,
    unaccented,
)
from rtwidgets.readers.columns.vocabulary import Name
from rtwidgets.readers.options import Ambiguous, Guess, guessed

SERIALS = (20_000, 80_000)  # 1954 to 2119; smaller numbers are day numbers
_SERIAL_OF_EPOCH = 25_569
DAYS_FROM_1900_TO_1904 = 1462
_HOUR, _DAY = 3600, 86_400
_SYSTEMS = {"iso": "ISO weeks (Monday to Sunday)", "mmwr": "MMWR weeks (Sunday to Saturday)"}
_SYSTEM_SIGNS = {
    "iso": re.compile(r"\biso|\bkw|woche|semaine|veck"),
    "mmwr": re.compile(r"mmwr|\bcdc|epi.?week|epidemiologic|ili.?total|\bili\b|semana.?epi"),
}


@dataclass(frozen=True)
class Days:
    values: Floats
    """Each row's day; NaN for a row with none."""
    calendar: Calendar
    form: str
    """How they were written, for the notes."""
    weekly: bool = False
    order: str | None = None
    """Such as "day first", where the dates could have been written in another order."""
    system: str | None = None
    notes: tuple[Note, ...] = ()

    @property
    def dayfirst(self) -> bool | None:
        return None if self.order is None else self.order == "day first"


def parse_days(
    columns: Sequence[Column],
    dayfirst: bool | None,
    system: str | None,
    context: str,
    order: str | None = None,
) -> Days:
    """From one column; from year and week columns; or from year, month and day columns.

    `context` is the file's other words, which may say what kind of weeks it has. `order`, such
    as "year first", is for a plan, which can say more than `dayfirst`.
    """
    codes, texts = _distinct_texts(columns)
    name = columns[0].name if len(columns) == 1 else Name("")
    title = " and ".join(repr(column.title) for column in columns)
    source = Column(title, np.array(texts, object), file_rows=_first_rows(columns[0], codes))
    numbers = np.array([_number(text) for text in texts])
    from_numbers, doubts = _days_counted(numbers, columns[0].serials_from_1904, title)
    parts = [_parts(text, day, name) for text, day in zip(texts, from_numbers, strict=True)]
    found = [part for part in parts if part]
    if np.isfinite(numbers).sum() > len(found):
        days = _day_numbers(numbers, name, title)
    elif any(part.form == "week" for part in found):
        iso_notation = len(columns) == 1 and any(re.search("[wW]", text) for text in texts)
        days = _weeks(parts, system, context, iso_notation, title)
    else:
        order = order or (None if dayfirst is None else "day first" if dayfirst else "month first")
        days = _dates(parts, source, order, title)
        days = _as_weeks(days, found, title) if any(part.start for part in found) else days
        days = replace(days, notes=(*days.notes, *doubts))
    undated = np.flatnonzero(np.isnan(days.values))
    wrong = [at for at in undated if _is_a_faulty_date(texts[at], parts[at])]
    if wrong:
        cell = source.quoted(int(wrong[0]))
        fault = f"Column {title} holds {cell}, which is not a date like the others."
        rows = int(np.isin(codes, wrong).sum())
        if rows > ODD_SHARE * len(codes):
            words = f"{fault} Write dates with their year, as in 2020-03-31."
            advice = "Or name another column with date."
            raise InputError(Note("unreadable_date", words, in_python=advice))
        guess = Guess("odd_dates", f"{fault} Left out: {counted(rows, 'such row')}.")
        days = replace(days, notes=(*days.notes, guess))
    return replace(days, values=days.values[codes])


def is_day_title(title: str) -> bool:
    # R puts an X in front of a name that starts with a digit.
    return cells.kind_of(title.removeprefix("X")) == "date" or title.isdecimal()


def date_in_title(title: str) -> str:
    """The date that a title is, or ends in. Empty if there is none."""
    if match := re.fullmatch(r"\D*(\d{4}[-._]\d\d[-._]\d\d)", title):
        return match[1]
    return title.removeprefix("X") if is_day_title(title) and not title.isdecimal() else ""


def _distinct_texts(columns: Sequence[Column]) -> tuple[np.ndarray, list[str]]:
    codes, texts = columns[0].distinct
    for column, mark in zip(columns[1:], ["-W"] if len(columns) == 2 else "--", strict=False):
        more_codes, more = column.distinct
        codes, pairs = pd.factorize(codes * len(more) + more_codes)
        joined = ((texts[pair // len(more)], more[pair % len(more)]) for pair in pairs)
        texts = [_join(left, mark, right) for left, right in joined]
    # Without their times, a line list's million stamps are a few hundred dates.
    merged, dates = pd.factorize(np.array([TIME_OF_DAY.sub("", text) for text in texts], object))
    return merged[codes], [cells.plain_digits(text) for text in dates]


def _first_rows(column: Column, codes: Ints) -> Ints | None:
    """For a private column, the row of the file in which each code first stands."""
    if column.file_rows is None:
        return None
    rows = np.empty(codes.max() + 1, np.int64)
    rows[codes[::-1]] = column.file_rows[::-1]
    return rows


def all_dates(title: str, columns: Sequence[Column]) -> Column:
    """Each column's distinct texts in turn, since one alone may not show if the day comes first."""
    texts = [TIME_OF_DAY.sub("", text) for column in columns for text in column.distinct[1]]
    rows = [_first_rows(column, column.distinct[0]) for column in columns]
    known = [each for each in rows if each is not None]
    return Column(
        title,
        np.array(texts, object),
        file_rows=np.concatenate(known) if known else None,
        serials_from_1904=any(column.serials_from_1904 for column in columns),
    )


def _join(left: str, mark: str, right: str) -> str:
    number = re.fullmatch(r"\D{0,8}(\d+)(\.0)?", right)
    return f"{left.removesuffix('.0')}{mark}{number[1]}" if number and left[:1].isdigit() else ""


def _number(text: str) -> float:
    match = re.fullmatch(
        r"(?:(?:day|tag|jour|d[ií]a|week) ?)?(-?[0-9]{1,14}(?:[.,][0-9]+)?)", text.lower()
    )
    return float(match[1].replace(",", ".")) if match else np.nan


def _parts(text: str, day: float, name: Name) -> Parts | None:
    if "week" in name and (
        match := re.fullmatch(r"((?:1[89]|2\d)\d\d)(?:[-/_ .]|(?=\d\d))(\d\d?)", text)
    ):
        return Parts("week", int(match[1]), int(match[2]))
    if "week" in name and (match := re.fullmatch(r"(\d\d?)[-/](\d{4})", text)):
        return Parts("week", int(match[2]), int(match[1]))
    if np.isnan(day):
        return split_date(text.removesuffix(".0"))
    date = dt.date(1970, 1, 1) + dt.timedelta(int(day))
    return Parts("ymd", date.year, date.month, date.day)


def _days_counted(numbers: Floats, from_1904: bool, title: str) -> tuple[Floats, list[Note]]:
    """The days that serial numbers and Unix times stand for, with NaN for others; and notes."""
    is_serial = (SERIALS[0] <= numbers) & (numbers < SERIALS[1])
    serial_days = np.floor(numbers) - _SERIAL_OF_EPOCH + DAYS_FROM_1900_TO_1904 * from_1904
    seconds = np.where(numbers >= 1e12, numbers / 1000, numbers)
    is_unix = (seconds >= 1e9) & (seconds < 4e9)
    seconds = np.where(is_unix, seconds, np.nan)
    ahead, notes = _zone_ahead(seconds[is_unix], title)
    return np.where(is_serial, serial_days, np.floor((seconds + ahead) / _DAY)), notes


def _zone_ahead(seconds: Floats, title: str) -> tuple[float, list[Note]]:
    """The seconds to add to Unix times that are all midnight in a zone east of Greenwich.

    Such times fall on the day before in UTC. Summer time moves some of them by an hour.
    """
    ahead = -seconds % _DAY
    if not ahead.any() or (ahead % (_HOUR / 4)).any() or np.ptp(ahead) > _HOUR:
        return 0, []
    if ahead.max() > 13 * _HOUR:  # midnight in the Americas, which is on the same date in UTC
        return 0, []
    # Noon in UTC is a common way to write a bare date, and also midnight in New Zealand.
    is_noon = ahead.min() >= 12 * _HOUR
    hours, minutes = divmod(int(ahead.max()) // 60, 60)
    midnight = f"midnight in a zone {hours}:{minutes:02} hours ahead of UTC"
    taken, other = ("UTC", midnight) if is_noon else (midnight, "UTC")
    doubt = Guess(
        "time_zone_guessed",
        f"The Unix times in column {title} were read as {taken}. If they mean {other}, the dates "
        f"are one day {'later' if is_noon else 'earlier'}. To be sure, write them as dates.",
    )
    return 0 if is_noon else ahead.max(), [doubt]


def _is_a_faulty_date(text: str, part: Parts | None) -> bool:
    """Words are a note or a total's label. A range, or mostly digits, is a date gone wrong."""
    is_range = part is not None and part.start is not None
    digits, letters = len(re.findall(r"\d", text)), len(re.findall(r"[^\W\d]", text))
    return (is_range or digits > letters) and not cells.is_missing(text)


def _day_numbers(numbers: Floats, name: Name, title: str) -> Days:
    known = numbers[np.isfinite(numbers)]
    if (known != np.round(known)).any() or np.abs(known).max() > SERIALS[1]:
        raise InputError(
            Note(
                "unreadable_date",
                f"Column {title} holds neither dates nor whole day numbers. Write dates as in "
                "2020-03-31.",
                in_python="Or name another column with date.",
            )
        )
    if name.any("month", "year") and not name.any("day", "week"):
        words = f"Column {title} counts months or years. R needs daily or weekly counts."
        advice = "If a date is split over columns, name them, as in date=('year', 'month', 'day')."
        raise InputError(Note("months_or_years", words, in_python=advice))
    if "week" in name:
        return Days(7 * numbers, Calendar(dated=False), "week numbers", weekly=True)
    return Days(numbers, Calendar(dated=False), "day numbers")


def _in_order(part: Parts | None, order: str) -> float:
    if part is None or (date := as_date(part, order)) is None:
        return np.nan
    if part.start is None:
        return as_day(date)
    # In "6 Jan - 13 Jan", the second date is the first day of the next week.
    apart = days_apart(part, order)
    return as_day(date) - (apart == 7) if apart in (6, 7) else np.nan


def _as_weeks(days: Days, parts: list[Parts], title: str) -> Days:
    """Days that were written as ranges, which are weeks."""
    days = replace(days, form="ranges of a week, each dated by its last day", weekly=True)
    if all(days_apart(part, days.order or "year first") != 7 for part in parts):
        return days
    doubt = Guess(
        "week_end_guessed",
        f"The ranges in column {title} name eight days. Each week was taken to start on the first "
        "date. If it ends on the second date instead, the weeks are one day later. To be sure, "
        "write only the last day of each week.",
    )
    return replace(days, notes=(doubt,))


def _dates(parts: list[Parts | None], source: Column, stated: str | None, title: str) -> Days:
    is_open = np.array([part is not None and part.form in ("open", "dotted") for part in parts])
    orders = ORDERS if is_open.any() else ["year first"]
    readings = {order: np.array([_in_order(part, order) for part in parts]) for order in orders}
    if not is_open.any():
        return Days(readings["year first"], Calendar(dated=True), "dates")
    failures = {order: np.isnan(days) & is_open for order, days in readings.items()}
    allowed = [stated] if stated else list(ORDERS)
    valid = [order for order in allowed if not failures[order].any()]
    if not valid:
        best = min(allowed, key=lambda order: failures[order].sum())
        why = "you asked" if stated else "the others are"
        raise InputError(
            f"Column {title} holds {source.quoted(int(np.argmax(failures[best])))}, which is "
            f"not a date when read {best}, as {why}."
        )
    if "day first" in valid and all(part.form != "open" for part in parts if part):
        valid = [order for order in valid if order != "month first"]  # nobody writes 3.31.2020
    order = _most_regular({order: readings[order] for order in valid})
    if order is None:
        a, b = readings["day first"], readings["month first"]
        at, words = int(np.argmax((a != b) & is_open)), Calendar(dated=True).words
        example = f": {source.quoted(at)} is {words(a[at])} or {words(b[at])}"
        example = "" if source.is_private else example
        raise Ambiguous(
            f"The dates in column {title} could be day first or month first{example}.",
            "dayfirst",
            in_python="Set dayfirst to True or False.",
        )
    return Days(readings[order], Calendar(dated=True), f"dates, {order}", order=order)


def _most_regular(readings: dict[str, Floats]) -> str | None:
    """The order in which the dates step by days or weeks, if just one does."""
    distinct = {order: np.unique(days[np.isfinite(days)]) for order, days in readings.items()}
    regular = {
        o: np.isin(np.diff(d), (1, 7)).sum() / max(len(d) - 1, 1) for o, d in distinct.items()
    }
    usual = [order for order in readings if order != "year first"]
    if not usual or regular.get("year first", 0) > max(regular[order] for order in usual) + 0.3:
        return "year first"
    if len(usual) == 1 or np.array_equal(readings[usual[0]], readings[usual[1]], equal_nan=True):
        return usual[0]
    worse, better = sorted(usual, key=regular.__getitem__)
    # 01/01 to 01/12 are the first days of January, or the way in which months are dated.
    monthly = (pd.to_datetime(distinct[worse], unit="D").day == 1).all()
    return better if regular[better] >= regular[worse] + 0.5 and not monthly else None


def _week_end(part: Parts | None, system: str) -> float:
    if part is None or part.form != "week":
        return np.nan
    try:
        week = epiweeks.Week(part.first, part.second, "cdc" if system == "mmwr" else "iso")
        return as_day(week.enddate())
    except (ValueError, OverflowError):
        return np.nan


def _weeks(
    parts: list[Parts | None], system: str | None, context: str, iso_notation: bool, title: str
) -> Days:
    """The systems put week 53 in different years, which often tells them apart."""
    readings = {s: np.array([_week_end(part, s) for part in parts]) for s in _SYSTEMS}
    signs = [s for s, sign in _SYSTEM_SIGNS.items() if sign.search(unaccented(context).lower())]

    def merit(candidate: str) -> tuple[int, bool, int]:
        ends = readings[candidate][np.isfinite(readings[candidate])]
        named = candidate in signs or (candidate == "iso" and iso_notation and not signs)
        return len(ends), named, -int((np.diff(np.unique(ends)) != 7).sum())

    chosen = system or max(_SYSTEMS, key=merit)
    for part, end in zip(parts, readings[chosen], strict=True):
        if part and part.form == "week" and np.isnan(end):
            raise InputError(
                Note(
                    "no_such_week",
                    f"Column {title} has week {part.second} of {part.first}, which does not "
                    f"exist in {_SYSTEMS[chosen]}. Correct it.",
                    in_python="Or set weeks to 'iso' or 'mmwr'.",
                )
            )
    days = Days(
        readings[chosen], Calendar(dated=True), _SYSTEMS[chosen], weekly=True, system=chosen
    )
    if system or merit("iso") != merit("mmwr"):
        return days
    words = f"The weeks were taken for {_SYSTEMS['iso']}. They could be {_SYSTEMS['mmwr']}."
    doubt = guessed("weeks_assumed", words, {"weeks": "iso"}, {"weeks": "mmwr"})
    return replace(days, form=f"{days.form}, though the file does not say so", notes=(doubt,))
