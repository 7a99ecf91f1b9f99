"""A quick, seeded back-test of the nowcast and the prediction, on simulated outbreaks.

A score is the weighted interval score of log(1 + count), so it is about a relative error. Each
bound lies about 5% above today's score. Run this file as a script to print the scores.
"""

import numpy as np
import pandas as pd
import pytest

import rtwidgets as rt
from rtwidgets.core.draws import quantiles, weighted_interval_score

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
DELAY = rt.Delay.gamma(5, 4)


def waves(seed, size, days=140):
    """Daily cases, numbered from 1, whose R swings between about 0.8 and 1.25 and also wanders."""
    random = np.random.default_rng(seed)
    wander = np.convolve(random.normal(0, 0.02, days + 20), np.ones(21), "valid")
    r = np.exp(0.2 * np.cos(np.arange(days) / 11 + 2.4 * seed) + wander)
    return rt.simulate.renewal(r, initial=size, imports=size / 50, seed=seed)


def reported(cases, seed, delay=DELAY, **options):
    return rt.simulate.reports(cases, delay, seed=seed, **options)


def week_ends(days):
    return (days + 6) // 7 * 7


# Each of these returns reports, and the day to take for today.


def plain(seed):
    return reported(waves(seed, 200), seed), 100 + seed


def few_cases(seed):
    return reported(waves(seed, 3), seed), 100 + seed


def weekday_patterns(seed):
    cases = waves(seed, 200).with_weekdays().overdispersed(0.02)
    return reported(cases, seed, weekdays=[1, 1, 1, 1, 1, 0.3, 0]), 100 + seed


def batches_of_twenty(seed):
    reports, today = reported(waves(seed, 15), seed), 100 + seed
    return reports.assign(cases=20 * reports["cases"]), today


def missed_releases(seed):
    reports, today = plain(seed)
    last = today + 1 - seed % 5
    is_held = reports["report_date"].between(last - 3, last)
    return reports.assign(report_date=reports["report_date"].mask(is_held, last + 1)), today


def backlog(seed):
    reports, today = plain(seed)
    is_held = reports["report_date"].between(today - 45, today - 12) & (reports.index % 3 == 0)
    return reports.assign(report_date=reports["report_date"].mask(is_held, today - 2)), today


def lengthening_delay(seed):
    cases = waves(seed, 300).cases
    delays = {day: rt.Delay.gamma(3 + day / 25, 2.5 + day / 30) for day in range(0, 140, 10)}
    parts = [reported(cases.iloc[day : day + 10], seed + day, d) for day, d in delays.items()]
    return pd.concat(parts), 100 + seed


def young_outbreak(seed):
    return reported(rt.simulate.renewal(1.6, initial=10, days=30, seed=seed), seed), 9 + seed


def weekly_revisions(seed):
    """Each week's first count is later corrected, by up to a fifth and mostly downwards."""
    reports = reported(waves(seed, 100, days=210), seed)
    weeks = reports.assign(**week_ends(reports[["date", "report_date"]]))
    totals = weeks.groupby("date")["cases"].sum()
    wrong = np.round(totals * np.random.default_rng(seed).uniform(-0.05, 0.2, len(totals)))
    added = pd.DataFrame({"date": totals.index, "report_date": totals.index, "cases": wrong.array})
    removed = added.assign(report_date=added["date"] + 14, cases=-added["cases"])
    return pd.concat([weeks, added, removed]), 7 * (16 + seed)


# Each of these returns counts, of which the last four weeks are to be predicted.


def daily_counts(seed):
    return waves(seed, 300, 120 + seed).with_weekdays().overdispersed().cases


def small_counts(seed):
    return waves(seed, 2, 120 + seed).cases


def weekly_counts(seed):
    return waves(seed, 100, 210).overdispersed().weekly().cases


def two_reports_a_week(seed):
    cases = daily_counts(seed)
    totals = cases.cumsum().where(np.isin(cases.index % 7, [1, 4])).ffill().fillna(0)
    return totals.diff().fillna(totals)


def first_weeks(seed):
    return waves(seed, 30, 42 + seed % 7).overdispersed().cases


def counts_reported_late(seed):
    return waves(seed, 30, 70 + seed).cases


def scored(draws, truth):
    """The score, and whether the 50% and the 95% intervals hold the truth."""
    limits, truth = np.log1p(quantiles(draws, LEVELS)), np.log1p(truth)
    score = weighted_interval_score(limits, LEVELS, truth)
    return score, limits[2] <= truth <= limits[-3], limits[0] <= truth <= limits[-1]


def nowcast_scores(make):
    """Means over the last two weeks' totals, and over the newest date's count."""
    rows = []
    for reports, today in map(make, range(10)):
        now, final = rt.nowcast(reports, as_of=today), reports.groupby("date")["cases"].sum()
        newest = now.so_far.index[-2] + 1
        for first, last in ((newest, today), (today - 6, today), (max(today - 13, 1), today - 7)):
            rows.append(scored(now.total(first, last), final.loc[first:last].sum()))
    return np.mean(rows, axis=0)


def fitted(make):
    """Estimates from all but the last four weeks, each with the final counts."""
    for seed, cases in enumerate(map(make, range(24))):
        today = cases.index[-1] - 28
        if make is counts_reported_late:
            known = rt.nowcast(reported(cases, seed), 21, as_of=today)
        else:
            known = cases.loc[:today]
        yield rt.Renewal().fit(known), cases


def prediction_scores(make):
    """Means over the totals of the first, second and fourth weeks."""
    rows = []
    for estimate, cases in fitted(make):
        ahead = rt.predict(estimate, 28)
        for last in cases.index[-1] - np.array([21, 14, 0]):
            rows.append(scored(ahead.total(last - 6, last), cases.loc[last - 6 : last].sum()))
    return np.mean(rows, axis=0)


# For each situation, the worst score that passes.
NOWCASTS = {
    plain: 0.029,
    few_cases: 0.086,
    weekday_patterns: 0.041,
    batches_of_twenty: 0.101,
    missed_releases: 0.038,
    backlog: 0.068,
    lengthening_delay: 0.052,
    young_outbreak: 0.084,
    weekly_revisions: 0.069,
}
PREDICTIONS = {
    daily_counts: 0.22,
    small_counts: 0.274,
    weekly_counts: 0.284,
    two_reports_a_week: 0.223,
    first_weeks: 0.267,
    counts_reported_late: 0.291,
}


@pytest.mark.parametrize("situation", NOWCASTS)
def test_the_nowcast_scores_well_and_covers(situation):
    score, cover_50, cover_95 = nowcast_scores(situation)
    assert score < NOWCASTS[situation]
    assert cover_50 >= 0.4
    assert cover_95 >= 0.9


@pytest.mark.parametrize("situation", PREDICTIONS)
def test_the_prediction_scores_well_and_covers(situation):
    score, cover_50, cover_95 = prediction_scores(situation)
    assert score < PREDICTIONS[situation]
    assert 0.25 < cover_50 < 0.7
    # These waves turn within weeks, which weekly totals show too late.
    assert cover_95 >= (0.8 if situation is weekly_counts else 0.93)


if __name__ == "__main__":
    for scores, situations in ((nowcast_scores, NOWCASTS), (prediction_scores, PREDICTIONS)):
        for each in situations:
            print("{:20} {:.4f}  50%: {:.0%}  95%: {:.0%}".format(each.__name__, *scores(each)))
