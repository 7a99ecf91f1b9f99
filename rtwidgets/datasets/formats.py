"""Each publisher's layout, turned into new cases with a column for each region."""

from pathlib import Path

import pandas as pd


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
