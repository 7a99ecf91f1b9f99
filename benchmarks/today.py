"""How far the newest R can be trusted. Name the parts to run, or run them all:

    python benchmarks/today.py holidays superspreading known real_time changes falls extremes

`holidays` and `extremes` need the JHU cases, and `known` the published series.
"""

import sys
from collections.abc import Iterator
from zlib import crc32

import numpy as np
import pandas as pd
from accuracy import (
    GENERATION,
    SCORED,
    curves,
    epidemics,
    mean_scores,
    messy,
    published,
    told,
)

import rtwidgets as rt
from rtwidgets.core.holidays import Holidays
from rtwidgets.core.sentences import last_believed
from rtwidgets.datasets.calendars import holidays_of
from rtwidgets.estimators import BUILT_IN

JHU = rt.datasets.info("jhu_cases")
DELAYED = JHU.adapt(rt.Renewal())
WEEKS_LATER = pd.Timedelta(weeks=6)


def holiday_dates(cases: pd.Series, code: str, most: int) -> list[pd.Timestamp]:
    """A seeded choice of the weekday holidays before which there were 100 cases a day."""
    days = rt.Cases.of(cases).days
    is_busy = cases.rolling(14).mean().shift() >= 100
    dates = cases.index[Holidays.of(code).among(days) & is_busy & (cases.index.day_of_week < 5)]
    dates = dates[(dates >= "2020-05-01") & (dates < "2022-07-01")]
    return sorted(pd.Series(dates).sample(min(most, len(dates)), random_state=0))


def dips(cases: pd.Series, holiday: pd.Timestamp) -> bool:
    """Whether it and the next day had under 70% of the reports of a week before and after."""
    before, during, after = (
        cases[holiday + pd.Timedelta(weeks=week) :].iloc[:2].clip(lower=0).sum()
        for week in (-1, 0, 1)
    )
    return during < 0.7 * np.sqrt(before * after)


def revisions(method: rt.Estimator, cases: pd.Series, holiday: pd.Timestamp) -> Iterator[dict]:
    """The last reliable R on the holiday and on each of the next three days, and six weeks on."""
    start = holiday - pd.Timedelta(days=180)
    later = method.fit(cases[start : holiday + WEEKS_LATER]).point
    for days_after in range(4):
        fit = method.fit(cases[start : holiday + pd.Timedelta(days=days_after)])
        if fit.reliable.any():
            last = np.flatnonzero(fit.reliable)[-1]
            lower, upper = (limit[last] for limit in fit.interval(0.95))
            yield {
                "revision": abs(fit.point[last] - later[last]),
                "held": lower <= later[last] <= upper,
                "width": upper - lower,
                "age": len(fit.cases) - 1 - last,
            }


def is_held_out(country: str) -> bool:
    """Half of the countries played no part in choosing the constants."""
    return country not in ("US", "Germany", "Brazil") and crc32(country.encode()) % 2 == 1


def holidays(each_country: int = 5, method: rt.Estimator = DELAYED) -> None:
    """In the 80 countries with the most cases."""
    table, rows = rt.datasets.load("jhu_cases"), []
    for country in table.sum().nlargest(80).index:
        cases, code = table[country], holidays_of("jhu_cases", country)
        for holiday in holiday_dates(cases, code, each_country):
            labels = {"held_out": is_held_out(country), "dips": dips(cases, holiday)}
            for calendar, given in (("Given", code), ("Not given", "")):
                found = revisions(method.replace(holidays=given), cases, holiday)
                rows += [{**labels, "calendar": calendar, **row} for row in found]
    fits = pd.DataFrame(rows)
    print("| Holidays | Calendar | Fits | Revision | Held | Width | Days old |")
    print("|---" * 7 + "|")
    for name, chosen in (
        ("All", fits),
        ("In held-out countries", fits[fits.held_out]),
        ("With a deep dip", fits[fits.dips]),
        ("With a deep dip, held out", fits[fits.dips & fits.held_out]),
    ):
        for calendar, part in chosen.groupby("calendar"):
            print(
                f"| {name} | {calendar} | {len(part):,} | {part.revision.mean():.3f} | "
                f"{part.held.mean():.0%} | {part.width.mean():.2f} | {part.age.mean():.1f} |"
            )


def small_epidemics(k: float, seeds: range) -> Iterator[rt.simulate.Simulation]:
    """Each shape of R at about ten cases a day, unless chance ends it early."""
    for seed in seeds:
        for r in curves(np.random.default_rng(seed)).values():
            size = rt.simulate.renewal(r, GENERATION, initial=1e4).cases.median() / 1e4
            epidemic = rt.simulate.renewal(
                r, GENERATION, initial=10 / size, imports=0.05, offspring_dispersion=k, seed=seed
            )
            if epidemic.cases.loc[SCORED[0] :].sum() >= 100:
                yield epidemic


def superspreading(seeds: range = range(2000, 2050)) -> None:
    print("| k | Epidemics | Error / coverage, k given | Not given |\n|---|---|---|---|")
    for k in (0.1, 0.5):
        simulated, cells = list(small_epidemics(k, seeds)), []
        for given in (k, 0):
            method = rt.Renewal(generation=GENERATION, offspring_dispersion=given)
            mean = pd.DataFrame([rt.score(method, each, days=SCORED) for each in simulated]).mean()
            cells.append(f"{mean.error:.3f} / {mean.coverage:.0%}")
        print(f"| {k} | {len(simulated)} | {' | '.join(cells)} |")


def known() -> None:
    score = mean_scores(rt.Renewal, published())
    print(f"18 published series: error {score.error:.4f}, coverage {score.coverage:.1%}")


def real_time(seeds: range = range(1000, 1003)) -> None:
    print("| Refitted each day | Error | Coverage |\n|---|---|---|")
    for name, spoil in (("Clean", lambda epidemic: epidemic), ("Messy", messy)):
        series = [(spoil(epidemic), SCORED) for epidemic in epidemics(seeds)]
        score = mean_scores(rt.Renewal, series, real_time=True)
        print(f"| {name} | {score.error:.4f} | {score.coverage:.0%} |", flush=True)


STEP_DAY, LAST_DAY = 60, 85


def stepped(before: float, after: float, daily: float, seed: int) -> rt.simulate.Simulation:
    """R steps on day 60, when there are about `daily` cases a day."""
    r = np.where(np.arange(1, LAST_DAY + 1) < STEP_DAY, before, after)
    size = rt.simulate.renewal(r, GENERATION, initial=1e5).cases[STEP_DAY - 1] / 1e5
    return rt.simulate.renewal(r, GENERATION, initial=daily / size, imports=0.05, seed=seed)


def newest_scores(method: rt.Estimator, epidemic: rt.simulate.Simulation) -> np.ndarray:
    """On each day from 30, the newest R above 1, in widths of its own interval."""
    scores = []
    for day in range(30, LAST_DAY + 1):
        fit = method.fit(epidemic.as_of(day))
        lower, upper = fit.interval(0.95)
        scores.append((fit.point[-1] - 1) / (upper[-1] - lower[-1]))
    return np.array(scores)


def changes(seeds: range = range(20)) -> None:
    """Each method's alarm is set to go off on 1% of the days before the step."""
    print("| Days to notice 0.95 becoming 1.3 | Renewal | Cori |\n|---|---|---|")
    for name, spoil in (("Clean, 30 a day", lambda epidemic: epidemic), ("Messy", messy)):
        simulated, cells = [spoil(stepped(0.95, 1.3, 30, seed)) for seed in seeds], []
        for method in (rt.Renewal, rt.Cori):
            scores = np.array([newest_scores(told(method, e, True), e) for e in simulated])
            before, after = np.split(scores, [STEP_DAY - 30], axis=1)
            alarms = after > np.quantile(before, 0.99)
            days = np.where(alarms.any(axis=1), alarms.argmax(axis=1), after.shape[1])
            cells.append(f"{days.mean():.1f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def days_to_show(method: rt.Estimator, epidemic: rt.simulate.Simulation) -> int:
    """Until the last reliable day has a 95% chance of shrinking."""
    for day in range(STEP_DAY, LAST_DAY + 1):
        fit = method.fit(epidemic.as_of(day))
        if fit.reliable.any() and fit.prob_above_one[fit.reliable][-1] < 0.05:
            break
    return day - STEP_DAY


def real_falls(seeds: range = range(20)) -> None:
    print("| Days to show 1.2 becoming 0.6 | Renewal | Cori |\n|---|---|---|")
    for name, daily, spoil in (
        ("Clean, 1,000 a day", 1000, lambda epidemic: epidemic),
        ("Clean, 100 a day", 100, lambda epidemic: epidemic),
        ("Messy, 1,000 a day", 1000, messy),
    ):
        simulated = [spoil(stepped(1.2, 0.6, daily, seed)) for seed in seeds]
        days = [
            np.mean([days_to_show(told(method, each, True), each) for each in simulated])
            for method in (rt.Renewal, rt.Cori)
        ]
        print(f"| {name} | {days[0]:.1f} | {days[1]:.1f} |", flush=True)


def false_falls(seeds: range = range(20)) -> None:
    print(f"| Headline R, when it is 1 | {' | '.join(m.title for m in BUILT_IN)} | Fall noted |")
    print("|---" * (len(BUILT_IN) + 2) + "|")
    short, long = (0.8, 0.5, 0.2), (0.95, 0.9, 0.85, 0.75, 0.65, 0.5, 0.35, 0.2)
    for name, daily, noise, shares in (
        ("Complete", 500, 0.02, ()),
        ("Three days incomplete", 500, 0.001, short),
        ("Eight days incomplete", 500, 0.001, long),
        ("Three days, noisy", 500, 0.02, short),
        ("Three days, 30 a day", 30, 0.001, short),
    ):
        flat = (rt.simulate.renewal(1.0, days=80, initial=daily, seed=seed) for seed in seeds)
        series = [each.overdispersed(noise).truncated(shares) for each in flat]
        cells = []
        for method in BUILT_IN:
            fits = [told(method, each, True).fit(each.cases) for each in series]
            headlines = [f.point[last] for f in fits if (last := last_believed(f)) is not None]
            cells.append(f"{np.mean(headlines):.2f}")
        noted = np.mean([any(note.code == "final_fall" for note in fit.notes) for fit in fits])
        print(f"| {name} | {' | '.join(cells)} | {noted:.0%} |", flush=True)


def falls() -> None:
    real_falls()
    print()
    false_falls()


def extreme_days() -> pd.DataFrame:
    """Each JHU country's highest and lowest reliable R."""
    rows = []
    for country, cases in rt.datasets.load("jhu_cases").items():
        method = JHU.adapt(rt.Renewal(holidays=holidays_of("jhu_cases", str(country))))
        try:
            frame = method.fit(cases).to_frame()
        except rt.InputError:
            continue
        if len(r := frame["r"][frame["reliable"]]):
            rows += [(country, day.date(), r[day]) for day in (r.idxmin(), r.idxmax())]
    return pd.DataFrame(rows, columns=["country", "date", "r"]).sort_values("r")


def extremes(shown: int = 12) -> None:
    days = extreme_days()
    print(pd.concat([days.head(shown), days.tail(shown)]).round({"r": 2}).to_string(index=False))


PARTS = (holidays, superspreading, known, real_time, changes, falls, extremes)

if __name__ == "__main__":
    by_name = {part.__name__: part for part in PARTS}
    for name in sys.argv[1:] or by_name:
        if name not in by_name:
            sys.exit(f"There is no part {name!r}. Choose from {', '.join(by_name)}.")
        by_name[name]()
        print()
