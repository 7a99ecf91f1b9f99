"""Score predictions against the hubs' teams, on the data as they stood, and time one.

Run `python benchmarks/prediction.py`, or name some parts: hubs, others, speed. The first two need
data that we cannot ship, and the last needs Debian's r-cran-epiestim.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from hubs import DAY, REFERENCE, coverage, print_heading_of_times, print_time, scored
from speed import YEAR, waves

import rtwidgets as rt
from rtwidgets.forecasting.prediction.prediction import HUB_LEVELS

FOLDER = REFERENCE / "prediction"


def against_hub(name: str, vintages: pd.DataFrame, targets: pd.DataFrame, peer: str) -> None:
    """`vintages` has the columns location, date, as_of and cases."""
    for method in (rt.Renewal(), rt.Cori()):
        rows = []
        for (place, today), weeks in targets.groupby(["location", "today"]):
            known = vintages[(vintages["location"] == place) & (vintages["as_of"] <= today)]
            ahead = rt.predict(method.fit(known.groupby("date")["cases"].last()), days=21)
            for week in weeks.to_dict("records"):
                end = week["target_end_date"]
                rows.append(
                    week | scored(ahead.total(end - 6 * DAY, end), week["truth"], HUB_LEVELS)
                )
        for weeks_ahead, (_, horizon) in enumerate(pd.DataFrame(rows).groupby("horizon"), 1):
            scores = horizon[["score", "wis_ensemble", f"wis_{peer}"]].mean()
            ours, ensemble, theirs = scores / horizon["wis_baseline"].mean()
            print(
                f"| {name} | {weeks_ahead} | {method.title} | {ours:.3f} | {ensemble:.2f} | "
                f"{peer} {theirs:.2f} | {coverage(horizon)} |",
                flush=True,
            )


def read_hub(vintages: str, targets: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    counts = pd.read_csv(FOLDER / vintages, dtype={"location": str}, parse_dates=[1, 2])
    weeks = pd.read_csv(FOLDER / targets, dtype={"location": str}, parse_dates=[1, 3])
    counts.columns = ["location", "date", "as_of", "cases"]
    return counts.sort_values("as_of"), weeks.rename(columns={weeks.columns[1]: "today"})


def hubs() -> None:
    print("| Hub | Weeks ahead | From | Ours | Ensemble | A renewal model | 50% | 95% |")
    print("|---|---|---|---|---|---|---|---|")
    vintages, targets = read_hub("europe_daily_vintages.csv", "europe_targets.csv")
    against_hub("Europe", vintages, targets[targets["anomaly"] == 0], "EpiNow2")
    against_hub(
        "FluSight", *read_hub("flusight_weekly_vintages.csv", "flusight_targets.csv"), "Rtrend"
    )


def untuned_series() -> Iterator[tuple[str, list[pd.Series]]]:
    """Final counts that played no part in choosing the constants."""
    data = REFERENCE.parent / "data"
    belgium = pd.read_csv(data / "belgium/COVID19BE_HOSP.csv", parse_dates=["DATE"])
    provinces = belgium.pivot_table("NEW_IN", "DATE", "PROVINCE", "sum")
    yield "COVID-19 admissions, Belgian provinces", [provinces[name] for name in provinces]
    mpox = pd.read_csv(data / "owid/owid-monkeypox-data.csv", parse_dates=["date"])
    mpox = mpox[~mpox["iso_code"].str.startswith("OWID", na=True) & (mpox["date"] < "2022-12-01")]
    countries = mpox.pivot_table("new_cases", "date", "location")
    yield (
        "Mpox, 12 countries",
        [countries[name].dropna() for name in countries.sum().nlargest(12).index],
    )
    outbreaks = ("flu1918", "sars2003", "smallpox1972")
    yield "Three historical outbreaks", [rt.datasets.load(name).iloc[:, 0] for name in outbreaks]


def others() -> None:
    print("\n| Counts | Ahead | Targets | Error over no change's | 50% | 95% |")
    print("|---|---|---|---|---|---|")
    for name, many in untuned_series():
        rows = []
        for cases in many:
            for stop in range(21, min(len(cases) - 28, 2 * YEAR), 3 if len(cases) < 120 else 11):
                last_week = cases.iloc[stop - 7 : stop].sum()
                if last_week < 10 or (cases.iloc[: stop - 7] <= 0).all():
                    continue
                try:
                    ahead = rt.predict(rt.Renewal().fit(cases.iloc[:stop]))
                except rt.InputError as error:
                    print(f"{cases.name}: {error}", file=sys.stderr)
                    continue
                days = ahead.to_frame().index
                spans = {f"Week {week}": days[7 * week - 7 : 7 * week] for week in (1, 2, 4)}
                for span, dates in (spans | {"Day 3": days[2:3]}).items():
                    truth, draws = cases.reindex(dates).sum(), ahead.total(dates[0], dates[-1])
                    guesses = np.array([np.median(draws), last_week * len(dates) / 7])
                    errors = np.abs(np.log1p(guesses) - np.log1p(max(truth, 0)))
                    rows.append(
                        {"span": span, "error": errors[0], "naive": errors[1]}
                        | scored(draws, truth, HUB_LEVELS)
                    )
        for span, group in pd.DataFrame(rows).groupby("span"):
            relative = group["error"].mean() / group["naive"].mean()
            print(f"| {name} | {span} | {len(group)} | {relative:.2f} | {coverage(group)} |")


def speed() -> None:
    print_heading_of_times()
    for days in (YEAR, 16 * YEAR):
        estimate = rt.Renewal().fit(waves(days))
        name = f"Prediction of 28 days from {days:,}"
        print_time(name, lambda estimate=estimate: rt.predict(estimate).to_frame())


if __name__ == "__main__":
    for part in sys.argv[1:] or ["hubs", "others", "speed"]:
        {"hubs": hubs, "others": others, "speed": speed}[part]()
