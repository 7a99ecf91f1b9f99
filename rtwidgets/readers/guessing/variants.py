"""What the variants are. Their dates, regions and counts are found by the rules for cases."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rtwidgets.core.words import listing
from rtwidgets.readers.applying.frame import rows_to_add
from rtwidgets.readers.applying.records import Records
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.applying.variants import variant_names, variants_by_plan
from rtwidgets.readers.columns.column import ODD_SHARE
from rtwidgets.readers.columns.dates import date_in_title
from rtwidgets.readers.columns.vocabulary import Name, is_total
from rtwidgets.readers.guessing.cumulative import never_fall_as_totals
from rtwidgets.readers.options import Ambiguous, Options, guessed
from rtwidgets.readers.plan import Plan, noting

_NOT_COUNTS = ("date", "day", "week", "month", "year", "identifier", "derived", "outcome")


def which_column_names_the_variants(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The one that is named, or the only one with a title such as "lineage". There may be none."""
    if given.variant:
        return replace(plan, variant=stages.table.require(given.variant).title)
    titles = [c.title for c in stages.table.columns if c.kind == "text" and c.name.says("variant")]
    if len(titles) > 1:
        cause = f"Each of {listing(titles)} may name the variants."
        raise Ambiguous(cause, "variant", "Choose with variant.", columns=titles)
    if not titles:
        return plan
    named = replace(plan, variant=titles[0])
    in_scope = len(stages.chosen(plan))
    if (lost := in_scope - len(stages.chosen(named))) <= ODD_SHARE * in_scope:
        return named
    words = f"Of {in_scope:,} rows, {lost:,} were left out for want of a variant in {titles[0]!r}."
    return noting(named, guessed("many_rows_untyped", words, {"variant": titles[0]}, {}, titles))


def has_each_variant_a_column(plan: Plan, stages: Stages, given: Options) -> Plan:
    """If no column names them. Two columns of counts leave no choice, and more are a guess."""
    if plan.variant:
        return plan
    table = stages.table
    if len(given.columns) > 1:
        return replace(plan, counts=tuple(table.require(title).title for title in given.columns))
    taken = [table.find(title) for title in (*given.dates, str(given.region), *dict(plan.where))]
    numbers = [c for c in table.columns if c.kind == "number" and c.headed and c not in taken]
    # Dates across the top need a column that names the variants. Plain numbers may be their codes.
    numbers = [c for c in numbers if not date_in_title(c.title)]
    plan = replace(plan, counts=tuple(c.title for c in numbers if not c.name.any(*_NOT_COUNTS)))
    typed = [title for title in plan.counts if not is_total(title)]
    are_alike = len({Name(title).any("cumulative", "total") for title in typed}) < 2
    if len(typed) <= 2 and are_alike:
        return plan
    words = (
        f"Each of these columns was taken for a variant: {listing(typed)}. Some may count "
        "something else."
    )
    return noting(
        plan, guessed("columns_as_variants", words, {"column": list(plan.counts)}, {}, typed)
    )


def are_there_two_variants(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Beside any total."""
    if sum(not is_total(name) for name in variant_names(stages, plan)) >= 2:
        return plan
    texts = [c.title for c in stages.table.columns if c.kind == "text" and c.title != plan.variant]
    raise Ambiguous(
        "The file does not have two variants. Give a column of counts for each, or a column that "
        "names them." + (f" Its columns of text are {listing(texts)}." if texts else ""),
        "variant",
        in_python="Point to that column with variant.",
        columns=texts,
    )


def as_for_cases(
    rule: Callable[[Plan, Stages, Options], Plan],
) -> Callable[[Plan, Stages, Options], Plan]:
    """A rule for cases, which is told of any columns of variants as if the user had named them."""

    def told(plan: Plan, stages: Stages, given: Options) -> Plan:
        return rule(plan, stages, given if plan.variant else replace(given, column=plan.counts))

    return told


def is_only_the_total_running(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Beside each variant's new cases, "total" may be all cases so far."""
    if plan.cumulative or given.cumulative is not None or plan.layout == "line list":
        return plan
    for name in filter(is_total, variant_names(stages, plan)):
        rows = rows_to_add(stages, plan).of_variant(name)
        if np.isfinite(rows.sizes).any() and "new" not in Name(name):
            series = Records.of(rows).largest_series()
            if never_fall_as_totals(series, "total" in Name(name)):
                words = f"The counts of {name!r} never fall, and were taken for a running total."
                guess = guessed("running_total", words, {}, {"cumulative": False})
                return noting(plan, guess, total_is_cumulative=True)
    return plan


def which_variant_is_the_reference(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The one that loses most ground. It comes first, and changes no count."""
    by_variant = variants_by_plan(stages, plan).T.groupby(level=0, sort=False).sum().T
    by_variant = by_variant[[name for name in by_variant if not is_total(name)]]
    third = max(len(by_variant) // 3, 1)
    early, late = by_variant.iloc[:third].sum(), by_variant.iloc[-third:].sum()
    loser = (early / max(early.sum(), 1) - late / max(late.sum(), 1)).idxmax()
    return replace(plan, reference=str(loser))
