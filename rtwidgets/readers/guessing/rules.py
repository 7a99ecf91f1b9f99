"""The rules that make a plan, in the order in which they run.

A rule takes the plan so far, the table's stages under that plan, and what the user has stated. It
returns the plan with one more question answered, which has one of three outcomes:

sure
    The user stated it, or the table's structure leaves one answer.
guessed
    Another answer would give different numbers. The rule adds a `Guess` to the plan's notes.
asked
    No answer is best. The rule raises `Ambiguous`.
"""

from collections.abc import Callable

from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.guessing import (
    counts,
    cumulative,
    dates,
    groups,
    layout,
    people,
    regions,
    reports,
    weeks,
)
from rtwidgets.readers.options import Options
from rtwidgets.readers.plan import Kind, Plan

Rule = Callable[[Plan, Stages, Options], Plan]

RULES: dict[Kind, tuple[Rule, ...]] = {
    "cases": (
        layout.which_rows_are_wanted,
        layout.are_dates_across_the_top,
        dates.which_column_has_the_dates,
        dates.how_are_dates_written,
        dates.do_dates_fill_down,
        regions.which_column_has_the_regions,
        people.is_each_row_a_person,
        counts.which_columns_have_the_counts,
        regions.are_unknown_labels_regions,
        groups.which_rows_are_added,
        counts.are_they_counts_at_all,
        cumulative.are_counts_running_totals,
        cumulative.where_do_running_totals_begin,
        counts.are_absent_counts_zero,
        weeks.which_day_dates_a_week,
        dates.could_another_column_be_the_dates,
        dates.are_many_rows_undated,
        layout.which_columns_are_left,
    ),
    "reports": (
        layout.which_rows_are_wanted,
        layout.is_it_a_triangle,
        reports.which_column_has_the_reports,
        dates.which_column_has_the_dates,
        dates.how_are_dates_written,
        dates.do_dates_fill_down,
        reports.how_are_reports_dated,
        regions.which_column_has_the_regions,
        people.is_each_row_a_person,
        counts.which_columns_have_the_counts,
        regions.are_unknown_labels_regions,
        reports.what_does_each_report_hold,
        weeks.which_day_dates_a_week,
        reports.are_the_two_dates_in_order,
        dates.could_another_column_be_the_dates,
        dates.are_many_rows_undated,
        layout.which_columns_are_left,
    ),
}
