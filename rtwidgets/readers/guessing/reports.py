"""The rules that only a table of reports needs: its second date, and what each report holds."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.weekly import WEEK
from rtwidgets.readers.applying import mistyped
from rtwidgets.readers.applying.grouping import histories_of, last_counts
from rtwidgets.readers.applying.records import Records
from rtwidgets.readers.applying.reports import dated_by_week_ends, reported_counts, rows_to_report
from rtwidgets.readers.applying.rows import Label, Rows
from rtwidgets.readers.applying.stages import Stages, columns_across, days_of, delays_in
from rtwidgets.readers.columns.column import ODD_SHARE, Column
from rtwidgets.readers.columns.dates import Days, parse_days
from rtwidgets.readers.columns.labels import combine, cross, has_repeats, varies_within
from rtwidgets.readers.columns.vocabulary import COUNTS, Name
from rtwidgets.readers.guessing import cumulative, dates, groups, layout, parts, people, versions
from rtwidgets.readers.guessing.counts import counted_name
from rtwidgets.readers.guessing.meanings import (
    holds_dates,
    holds_delays,
    is_of_reports,
    names_counts,
)
from rtwidgets.readers.guessing.questions import (
    OneDateOnly,
    whether_line_list,
    whether_running,
    which_column,
)
from rtwidgets.readers.options import Ambiguous, Options, guessed
from rtwidgets.readers.plan import Plan, noting

# In more rows than this, measurements of people do not pass for versions by chance.
_SHORT_LIST = 60
# Beside weekly dates, longer delays than this could as well be in days.
_MOST_WEEKS_ASSUMED = 13
# More reports before their dates than this share are no slips of the hand.
_MOST_EARLY = 0.2
_WHICH_IS_THE_REPORT = "Choose the column that says when a case came into this file."


def which_column_has_the_reports(plan: Plan, stages: Stages, given: Options) -> Plan:
    """One column of dates or of delays, or the columns that make up a date."""
    if plan.layout == "triangle":
        return plan
    table = stages.chosen(plan)
    events = list(map(table.require, given.dates))
    taken = [*events, *map(table.require, given.columns)]
    free = [c for c in table.columns if c not in taken and "birth" not in c.name]
    in_parts = _date_in_parts([column for column in free if is_of_reports(column)])
    if given.report_date is not None:
        column = table.require(given.report_date)
        if column in events:
            raise InputError(f"The cases and their reports are both dated by {column.title!r}.")
        found = in_parts if column in in_parts else [column]
        return replace(plan, report_date=tuple(each.title for each in found))

    dated = [column for column in free if holds_dates(column) and column.variety > 1]
    named = [column for column in dated if is_of_reports(column)]
    if not events and named == dated:  # counts by date of notification, in versions
        named = [column for column in named if versions.names_versions(column.name)] or named
    named = [column for column in named if "week" not in column.name] or named
    if any(column.sample != named[0].sample for column in named):
        cause = "More than one column could hold the dates of report"
        raise which_column(cause, "report_date", named, on_page=_WHICH_IS_THE_REPORT)
    if found := named[:1] or in_parts or list(filter(holds_delays, free))[:1]:
        return replace(plan, report_date=tuple(column.title for column in found))
    raise _which_is_later(events[-1:], dated, given)


def _which_is_later(events: list[Column], dated: list[Column], given: Options) -> InputError:
    """A second date need not be one of report, so it is never guessed. The latest is the best."""
    pairs = combinations([*events, *dated], 2)
    if not any(cross(one.distinct[0], other.distinct[0]) for one, other in pairs):
        return OneDateOnly()
    if not events and len(best := dates.best(dated, onset_first=True)) == 1:
        events = best

    def mean_day(column: Column) -> float:
        try:
            return float(np.nanmean(parse_days([column], given.dayfirst, None, "").values))
        except InputError:
            return -np.inf

    ranked = sorted((c for c in dated if c not in events), key=mean_day, reverse=True)
    has_favourite = len(ranked) + len(events) == 2 and mean_day(ranked[0]) > mean_day(
        [*events, *ranked[1:]][0]
    )
    example = {"report_date": ranked[0].title} if has_favourite else None
    cause = "No column is named as a date of report, but there are dates in"
    return which_column(cause, "report_date", ranked, example, on_page=_WHICH_IS_THE_REPORT)


def _date_in_parts(columns: list[Column]) -> list[Column]:
    """Day numbers, or a year and a week."""
    numbers = [c for c in columns if c.kind != "missing" and not holds_dates(c)]
    numbers = [c for c in numbers if not c.name.any(*COUNTS, "delay")]
    numbers = [c for c in numbers if c.name.any("date", "day", "week", "month", "year")]
    found = dates.possible(numbers) if numbers else []
    return found if any(c.name.any("date", "day", "week") for c in found) else []


def how_are_reports_dated(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Whether delays are in days or weeks, and which way a triangle of dates runs."""
    table = stages.chosen(plan)
    if plan.layout == "triangle":
        return _in_a_triangle(plan, stages, given)
    if holds_delays(second := table.require(plan.report_date[0])):
        dating = days_of(list(map(table.require, plan.date)), table, plan)
        unit = _days_in_a_delay(second.title, dating, dating.values, delays_in(second, table))
        plan = replace(plan, days_in_a_delay=unit)
    dated = stages.dated(plan)
    own, reported = (each - each.min() for each in (dated.days, np.asarray(dated.report_days)))
    too_few_to_tell = len(own) < 2 * len(np.unique(own)) and np.ptp(reported - own) > 0
    has_counts = any(map(names_counts, table.columns))
    if given.report_date is None and not (
        cross(own, reported) or (too_few_to_tell and not has_counts)
    ):
        raise OneDateOnly(f"Column {plan.report_date[-1]!r} only follows {plan.date[-1]!r}.")
    return plan


def _in_a_triangle(plan: Plan, stages: Stages, given: Options) -> Plan:
    rows = stages.rows(replace(plan, days_in_a_delay=int(bool(plan.delays))))
    delays = np.where(np.nan_to_num(rows.sizes) != 0, rows.reported - rows.days, np.nan)
    if not plan.delays:
        goes_down = given.date is None and bool((delays < 0).sum() > (delays > 0).sum())
        return replace(plan, reports_go_down=goes_down, by_onset=plan.by_onset and not goes_down)
    columns = columns_across(stages.table, plan)
    if given.cumulative is None and not layout.are_plainly_delays(columns, plan.delays[0]):
        raise whether_running(
            f"The columns {plan.counts[0]!r} to {plan.counts[-1]!r} can be read as reports only if "
            "they are delays."
        )
    unit = _days_in_a_delay(plan.counts[0], rows.dating, rows.days * 1.0, delays)
    return replace(plan, days_in_a_delay=unit)


def _days_in_a_delay(title: str, dating: Days, days: Floats, delays: Floats) -> int:
    """`days` and `delays` have a value for each count."""
    name = Name(re.sub(r"\d+", " ", title))
    if "week" in name or "w" in name.words:
        return WEEK
    known = np.isfinite(days + delays)
    days, delays = days[known], delays[known]
    gaps = np.diff(np.unique(days))
    is_weekly = dating.weekly or (len(gaps) and not (gaps % WEEK).any())
    if "day" in name or not is_weekly or not (delays % WEEK).any():
        return 1

    def dates_in_last_report(unit: int) -> int:
        reported = days + unit * delays
        return len(np.unique(days[reported == reported.max()]))

    # In the right unit, the latest dates' reports all stop on the same day.
    in_days, in_weeks = dates_in_last_report(1), dates_in_last_report(WEEK)
    if in_days == in_weeks and delays.max() > _MOST_WEEKS_ASSUMED:
        raise InputError(
            f"The dates are weekly, and the delays in {title!r} could be days or weeks. Put "
            "'days' or 'weeks' in the title."
        )
    return 1 if in_days > in_weeks else WEEK


def what_does_each_report_hold(plan: Plan, stages: Stages, given: Options) -> Plan:
    """One person, the cases that came in then, or its date's whole count as it stood then."""
    by_onset = plan.by_onset or any(values == ("onset",) for _, values in _folded(plan))
    plan = replace(plan, by_onset=by_onset)
    if plan.layout == "line list":
        rows = stages.rows(plan)
        if not people.identifier_of([label.column for label in rows.labels]):
            _check_one_copy(rows, plan, given)
        plan = replace(plan, cumulative=bool(given.cumulative), absent="zero")
        return groups.sorted_out(rows, plan, stages, given)

    rows = reported_counts(stages, plan)
    if plan.layout != "triangle" and len(stages.chosen(plan)) > 2 * len(stages.dated(plan).table):
        raise InputError(
            "Most rows lack a date. If each belongs to the date above it, fill the dates down. "
            "Otherwise remove them."
        )
    if given.report_date is None and not varies_within(rows.cells, rows.reported):
        raise OneDateOnly("Each count was reported only once.")
    is_open = plan.layout == "rows" and given.line_list is None
    if is_open and (rows.sizes == 1).all() and given.cumulative is None:
        raise whether_line_list(plan.counts)
    plan = _with_histories(rows, plan, stages, given)
    name = counted_name(plan, stages)
    is_named = "cases" in name or (name.understood and name.any(*COUNTS))
    is_named = is_named or (name.only("outcome", *COUNTS) and rows.sizes.max() > 1)
    is_shown = plan.cumulative and len(rows) > _SHORT_LIST
    if is_open and given.column is None and not (is_named or is_shown):
        raise whether_line_list(plan.counts)
    return _unless_summed_over_dates(plan, stages, given) if plan.cumulative else plan


def _folded(plan: Plan) -> list[tuple[str, tuple[str, ...]]]:
    return [(title, tuple(map(str.lower, values))) for title, values in plan.where]


def _check_one_copy(rows: Rows, plan: Plan, given: Options) -> None:
    """Copies of a line list, one under another, would count each person several times."""
    for label in rows.labels:
        is_version = versions.names_versions(label.name) and holds_dates(label.column)
        if is_version and len(label.present) > 1 and label.title not in dict(plan.where):
            example = {"where": {**(given.where or {}), label.title: label.values[-1]}}
            raise Ambiguous(
                f"The file may hold several copies of one line list, dated by {label.title!r}.",
                "where",
                f"Choose one, as in where={example['where']!r}.",
                columns=[label.title],
                example=example,
            )
    if versions.names_versions(Name(plan.report_date[-1])) and given.cumulative is None:
        raise Ambiguous(
            f"Column {plan.report_date[-1]!r} may date copies of one line list.",
            "cumulative",
            in_python="Set cumulative=True if each copy lists everyone known by then, or "
            "cumulative=False if each person has one row.",
            on_page="Does each copy list everyone known by then, or has each person one row?",
        )


def _with_histories(rows: Rows, plan: Plan, stages: Stages, given: Options) -> Plan:
    """Totals and parts are judged on each history's last count, as they are in a file of cases.

    Single reports would mislead: they are small, and a file may list only those that changed.
    """
    releases = np.unique(rows.reported, return_inverse=True)[1]
    cells = combine(rows.cells, releases)
    telling = [label for label in rows.labels if varies_within(cells, label.codes)]
    keys = [e for e in rows.labels if _starts_a_history(e, e in telling, rows, plan)]
    rows = replace(rows, labels=tuple(keys))
    histories = histories_of(rows)
    if has_repeats(entries := combine(histories, releases)):
        # A repeat gets a history of its own, so that it is asked about like any other.
        copies = pd.Series(entries).groupby(entries).cumcount().to_numpy().astype(np.int64)
        histories = combine(histories, copies)
        rows = replace(rows, labels=(*keys, *(label for label in telling if label not in keys)))

    meaning = _meaning(histories, releases, rows, plan, stages, given)
    plan = replace(plan, cumulative=bool(meaning and meaning.are_versions))
    plan = groups.sorted_out(last_counts(rows, histories, plan.cumulative), plan, stages, given)
    where = f" in {plan.counts[0]!r}" if plan.layout == "rows" else ""
    if meaning is None:
        raise whether_running(f"The counts{where} could be running or new.")
    if not meaning.is_sure:
        kinds = ["the cases that came in then", "its date's whole count as it stood then"]
        taken, other = kinds[::-1] if plan.cumulative else kinds
        words = f"Each count{where} was taken as {taken}, and not as {other}."
        confirm, instead = ({"cumulative": each} for each in (plan.cumulative, not plan.cumulative))
        plan = noting(plan, guessed("running_or_new", words, confirm, instead, plan.counts))
    titles = [*(label.title for label in keys), *plan.added, *(step.column for step in plan.steps)]
    return replace(plan, histories=tuple(dict.fromkeys(titles)))


def _starts_a_history(label: Label, splits_a_report: bool, rows: Rows, plan: Plan) -> bool:
    """A label such as "provisional" changes within a history, and must not start another."""
    if not (groups.is_used(label, plan) or label.title == (plan.region or "region")):
        return False
    is_subject = label.name.any("disease", "subject") or (
        label.column.kind == "text" and any(Name(v).only("outcome") for v in label.values[:2])
    )
    is_chosen = label.title in dict(plan.where) or label.title == plan.region
    return splits_a_report or is_chosen or is_subject or parts.are_parts(label, rows.region)


def _meaning(
    histories: Ints, releases: Ints, rows: Rows, plan: Plan, stages: Stages, given: Options
) -> versions.Meaning | None:
    if given.cumulative is not None or not has_repeats(histories):  # one report is both
        return versions.Meaning(bool(given.cumulative), is_sure=True)
    name = counted_name(plan, stages)
    meaning = versions.meaning_of(histories, releases, rows.sizes, name)
    if "cumulative" in name or any(versions.names_versions(Name(t)) for t in plan.report_date):
        is_contradicted = meaning == versions.Meaning(are_versions=False, is_sure=True)
        return None if is_contradicted else versions.Meaning(True, is_sure=True)
    return meaning


def _unless_summed_over_dates(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Versions of an epidemic's running total are running in two ways, and cannot be read."""
    rows = rows_to_report(stages, plan)
    latest = last_counts(rows, histories_of(rows), are_running=True)
    series = Records.of(latest).largest_series()
    says_total = counted_name(plan, stages).any("cumulative", "total")
    if not cumulative.never_fall_as_totals(series, says_total):
        return plan
    cause = "The counts never fall from one date to the next, so they may be totals of all dates."
    if given.cumulative is None:
        raise Ambiguous(
            cause,
            "cumulative",
            in_python="If so, difference each version by date first. If each is one date's "
            "cases, set cumulative=True.",
            on_page="If so, the file must give each date's own cases instead.",
        )
    return noting(plan, Note("only_rising", f"{cause} They were taken as each date's own cases."))


def are_the_two_dates_in_order(plan: Plan, stages: Stages, given: Options) -> Plan:
    """If many reports come before their cases, the columns were probably mistaken."""
    if given.date is None or given.report_date is None:
        rows, step = dated_by_week_ends(stages.rows(plan), plan)
        if (rows.reported <= rows.days - step).mean() > ODD_SHARE:
            rows, step = dated_by_week_ends(rows_to_report(stages, plan), plan)
            mistyped.without_early_reports(rows, step, plan, most=_MOST_EARLY)
    return plan
