"""Each publisher's layout, turned into new cases with a column for each region."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from rtwidgets.core.facts import facts_of, state
from rtwidgets.core.spans import with_spans
from rtwidgets.readers.options import Guess, Options
from rtwidgets.readers.pairs import read_pairs
from rtwidgets.readers.plan import Kind
from rtwidgets.readers.reading import read_quietly


def shipped(path: Path) -> pd.DataFrame:
    frame = pd.read_csv(path, index_col=0)
    if frame.index.name == "date":
        frame.index = pd.to_datetime(frame.index)
    return frame


def jhu(path: Path) -> pd.DataFrame:
    """Running totals, with a row for each province. The first total counts as new cases."""
    table = pd.read_csv(path).drop(columns=["Province/State", "Lat", "Long"])
    totals = table.groupby("Country/Region").sum().T
    totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
    return (totals - totals.shift(fill_value=0)).rename_axis(index="date", columns=None)


def ecdc(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col="date", parse_dates=True)


def rki(*paths: Path) -> pd.DataFrame:
    """One file for each region, named like Germany_Bayern_RKI_R.csv."""
    columns = {
        path.name.split("_")[-3]: pd.read_csv(path, index_col="date", parse_dates=True)["new.cases"]
        for path in paths
    }
    return pd.DataFrame(columns)


def of_known_form(path: Path, kind: Kind = "cases", **keywords: Any) -> pd.DataFrame:
    """Read a data set's file. Tests check what the reader guesses, so its users are not warned."""
    table = read_quietly(path, kind, Options(**keywords))
    notes = (note for note in facts_of(table).notes if not isinstance(note, Guess))
    return state(table, notes=tuple(notes))


def reports(path: Path) -> pd.DataFrame:
    return of_known_form(path, "reports")


def measles(path: Path) -> pd.DataFrame:
    """Only the days with cases are listed."""
    return of_known_form(path, absent="zero")


def ebola(path: Path) -> pd.DataFrame:
    """Running totals at irregular dates, under titles such as "Cases_SierraLeone"."""

    def country(title: str) -> str:
        return re.sub("(?<=[a-z])(?=[A-Z])", " ", title.removeprefix("Cases_"))

    return with_spans(of_known_form(path, cumulative=True).rename(columns=country))


def sari(path: Path) -> pd.DataFrame:
    """The file is of one country, so its ages take the place of regions. "00+" is their total."""
    return of_known_form(path, "reports", region="age_group")


_MEASURES = {
    "Lockdown": "lockdown",
    "Public events": "public_events",
    "Schools + Universities": "school_closure",
    "Self-isolating if ill": "self_isolation",
    "Social distancing encouraged": "social_distancing",
}
_NEVER_YEAR = 2090
_CATEGORIES = ["retail", "grocery", "parks", "transit", "workplaces", "residential"]


def interventions(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path).query("Type in @_MEASURES")
    dates = pd.to_datetime(table["Date effective"], format="%d.%m.%Y")
    table = table.assign(
        region=table["Country"].str.replace("_", " "), date=dates.where(dates.dt.year < _NEVER_YEAR)
    )
    wide = table.pivot(index="region", columns="Type", values="date")
    return wide.rename(columns=_MEASURES).rename_axis(index=None, columns=None)


def countries(lookup: Path) -> pd.DataFrame:
    """JHU's names, with their ISO codes and populations."""
    table = pd.read_csv(lookup, keep_default_na=False, na_values=[""])  # "NA" is Namibia
    table = table[table["Province_State"].isna()].set_index("Country_Region").rename_axis(None)
    return table.rename(columns={"code3": "iso_number", "Population": "population"})[
        ["iso2", "iso3", "iso_number", "population"]
    ]


def _names(lookup: Path, code: str) -> dict[str, str]:
    return {key: str(name) for name, key in countries(lookup)[code].dropna().items()}


def mobility(path: Path, lookup: Path) -> pd.DataFrame:
    """National rows. A territory that JHU does not list keeps its two-letter code."""
    table = pd.read_csv(path, keep_default_na=False, na_values=[""], parse_dates=["Date"])
    table = (
        table[table["Key"].str.len() == 2]
        .set_axis(["date", "region", *_CATEGORIES], axis=1)
        .dropna()
    )
    wide = table.assign(region=table["region"].replace(_names(lookup, "iso2"))).pivot(
        index="date", columns="region"
    )
    return wide.swaplevel(axis=1).sort_index(axis=1).rename_axis(columns=["region", "category"])


def tests(path: Path, lookup: Path) -> pd.DataFrame:
    table = pd.read_csv(path).dropna().set_axis(["name", "code", "date", "tests"], axis=1)
    table = table.assign(date=pd.to_datetime(table["date"], format="%b %d, %Y"))
    wide = table.pivot(index="date", columns="code", values="tests")
    return wide.rename(columns=_names(lookup, "iso3")).rename_axis(columns=None)


def stringency(path: Path, lookup: Path) -> pd.DataFrame:
    table = pd.read_csv(path, index_col="CountryCode").query("Jurisdiction == 'NAT_TOTAL'")
    wide = table.filter(regex=r"^\d").T.rename(columns=_names(lookup, "iso3"))
    wide.index = pd.to_datetime(wide.index, format="%d%b%Y")
    return wide.rename_axis(index="date", columns=None).dropna(how="all")


def nishiura(path: Path) -> pd.DataFrame:
    """Certain and probable pairs alike. The table counts its days from 1 December 2019."""
    pairs = read_pairs(path)
    state(pairs, origin="2019-12-01")
    return pairs
