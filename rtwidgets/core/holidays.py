"""Public holidays, on which reports dip though transmission need not."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Self

import numpy as np

from rtwidgets.core.arrays import Bools, Ints
from rtwidgets.core.days import as_date, as_day
from rtwidgets.core.errors import InputError
from rtwidgets.core.words import counted, listing

EXPECTED = 'a country code such as "US" or "DE-BY", or dates such as "2021-12-25, 2021-12-26"'
_CODE = re.compile(r"([A-Za-z]{2,3})(?:-(.+))?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MEANS_NONE = ("", "none")


class Holidays(str):
    """Country codes and dates, as text in a standard form: "DE-BY, 2021-12-24". Empty for none.

    Being text, it goes as it is into `repr`, a text box, a link and a command line.
    """

    __slots__ = ()

    @classmethod
    def of(cls, given: object, name: str = "holidays") -> Self:
        """From text with commas, a date, or any collection of codes and dates."""
        if isinstance(given, str):
            entries: Iterable[object] = re.split(r"[,;]|(?<=\d)\s+", given)
        elif isinstance(given, Iterable):
            # One of the `holidays` package's own calendars, which fills itself only on demand.
            if not (entries := list(given)) and (country := getattr(given, "country", None)):
                entries = ["-".join(filter(None, [country, getattr(given, "subdiv", None)]))]
        else:
            entries = [] if given is None else [given]
        words = {_standard(entry, name) for entry in entries} - {""}
        return cls(", ".join(sorted(words, key=lambda word: (word[0].isdigit(), word))))

    @property
    def codes(self) -> list[str]:
        """The countries and regions."""
        return [word for word in self.split(", ") if _CODE.fullmatch(word)]

    @property
    def dates(self) -> list[dt.date]:
        """The days that were given as dates."""
        return [dt.date.fromisoformat(word) for word in _ISO_DATE.findall(self)]

    @property
    def brief(self) -> str:
        """For a label or a sentence: "US and 2 dates"."""
        dates = [counted(len(self.dates), "date")] if self.dates else []
        return " and ".join([*self.codes, *dates]) or "none"

    def among(self, days: Ints) -> Bools:
        """Which of these days since 1970, in order, are holidays."""
        years = range(as_date(days[0]).year, as_date(days[-1]).year + 1)
        found = [as_day(date) for date in self.dates]
        for code in self.codes:
            found += [day for year in years for day in _public_holidays(code, year)]
        return np.isin(days, found)


def _standard(entry: object, name: str) -> str:
    if isinstance(entry, dt.date | np.datetime64):
        entry = str(entry)[: len("2021-12-25")]
        if entry == "NaT":
            raise InputError(f"{name} holds a missing date. Drop it.")
    if isinstance(entry, str):
        text = entry.strip()
        if text.lower() in _MEANS_NONE:
            return ""
        if code := _CODE.fullmatch(text):
            return _known_code(code[1].upper(), code[2], name)
        if _ISO_DATE.fullmatch(text):
            try:
                return dt.date.fromisoformat(text).isoformat()
            except ValueError:
                raise InputError(f"{name} holds {text!r}, and there is no such date.") from None
    raise InputError(f"{name} must be {EXPECTED}, not {entry!r}.")


def _known_code(country: str, region: str | None, name: str) -> str:
    import holidays  # only those who name a country pay for it

    # Not left to `country_holidays`, which takes any name in its package, such as MAY, for a code.
    if country not in _countries():
        raise InputError(f"{name}: there is no calendar for {country!r}. Give {EXPECTED}.")
    regions = holidays.country_holidays(country).subdivisions
    if region is None:
        return country
    for each in regions:
        if each.lower() == region.lower():
            return f"{country}-{each}"
    offered = f"Its regions are {listing(regions)}." if regions else f"Give {country!r} alone."
    raise InputError(f"{name}: {country} has no calendar for {region!r}. {offered}")


@cache
def _countries() -> frozenset[str]:
    from holidays.registry import COUNTRIES

    return frozenset(code for _, *codes in COUNTRIES.values() for code in codes)


@lru_cache(maxsize=1024)
def _public_holidays(code: str, year: int) -> frozenset[int]:
    """A country's are those that the whole of it keeps, or at least half of its regions.

    The package lists only the former, which in Switzerland leaves out even Easter.
    """
    import holidays

    country, _, region = code.partition("-")
    # "De facto" days are those like Sweden's Christmas Eve, when everything closes without a law.
    kinds = {"public", "de_facto"} & {*holidays.country_holidays(country).supported_categories}
    own = holidays.country_holidays(country, region or None, year, categories=tuple(kinds))
    regions = () if region else own.subdivisions
    kept = Counter(
        day for each in regions for day in holidays.country_holidays(country, each, year)
    )
    common = [day for day, count in kept.items() if 2 * count >= len(regions)]
    return frozenset(map(as_day, [*own, *common]))
