"""The rules that make a plan, in the order in which they run.

A rule takes the plan so far, the table's stages under that plan, and what the user has stated. It
returns the plan with one more question answered, which has one of three outcomes:

sure
    The user stated it, or the table's structure leaves one answer.
guessed
    Another answer would give different numbers. The rule adds a `Guess` to the plan's notes.
asked
    No answer is best. The rule raises `Ambiguous`.

A rule may use only what the rules before it have set. `stages.chosen` needs the plan's `where`,
`stages.dated` its dates too, and `stages.rows` its counts and regions as well. So a rule that looks
at the counts comes after `which_columns_have_the_counts`.

Rules ask what a title means with `"cases" in column.name`. That is no search for the letters: the
meanings, and the words that have them, are listed in `columns/vocabulary.py`.
"""

from collections.abc import Callable

from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.guessing import (
    counts,
    cumulative,
    dates,
    groups,
    layout,
    pairs,
    people,
    regions,
    reports,
    variants,
    weeks,
)
from rtwidgets.readers.options import Options
from rtwidgets.readers.plan import Kind, Plan

Rule = Callable[[Plan, Stages, Options], Plan]

_FOR_COUNTS: tuple[Rule, ...] = (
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
)

RULES: dict[Kind, tuple[Rule, ...]] = {
    "cases": (
        layout.which_rows_are_wanted,
        *_FOR_COUNTS,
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
    "pairs": (
        layout.which_rows_are_wanted,
        pairs.is_the_order_of_dates_stated,
        pairs.which_column_names_the_infectors,
        pairs.which_event_has_each_case,
        pairs.which_events_are_stated,
        pairs.are_only_the_intervals_given,
        pairs.which_two_events_make_a_pair,
        pairs.how_are_dates_written,
        pairs.how_many_pairs_is_a_row,
        layout.which_columns_are_left,
    ),
    "variants": (
        layout.which_rows_are_wanted,
        variants.which_column_names_the_variants,
        variants.has_each_variant_a_column,
        variants.are_there_two_variants,
        *map(variants.as_for_cases, _FOR_COUNTS),
        variants.is_only_the_total_running,
        variants.which_variant_is_the_reference,
        layout.which_columns_are_left,
    ),
}
