"""Which columns hold the cases, and what an absent count means.

A column is "named" if its title is understood and says counts, and a "stranger" if its title is not
understood. A "rival" could hold the cases in place of the column that was chosen.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers.applying import grid
from rtwidgets.readers.applying.frame import one_region, rows_to_add
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns import cells
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.labels import varies_within
from rtwidgets.readers.columns.vocabulary import COUNTS, Name, is_total
from rtwidgets.readers.guessing import questions
from rtwidgets.readers.guessing.meanings import (
    counts_rows,
    is_bookkeeping,
    is_of_groups,
)
from rtwidgets.readers.guessing.people import may_be_people
from rtwidgets.readers.guessing.regions import days_repeat, places_among, varies
from rtwidgets.readers.options import Ambiguous, Guess, Options, guessed
from rtwidgets.readers.plan import Layout, Plan, noting

_NOT_CASES = ("outcome", "derived", "identifier", "part", "kind")
_OF_A_MEASURE = re.compile(r"(n|num|number)(_| of )")
# Of the fullest column's share of filled cells. Under a seventh, so weeks among days still count.
_NEARLY_EMPTY = 0.1
# A column that is this much emptier than another named as cases is not preferred by its name.
_PATCHY = 0.75
# With no zero anywhere and this share of counts absent, a table seems to leave its zeros out.
_OFTEN_ABSENT = 0.1


def which_columns_have_the_counts(plan: Plan, stages: Stages, given: Options) -> Plan:
    """One column; local and imported cases; several to add up; or one for each region."""
    if plan.layout in ("line list", "dates across", "triangle"):
        return replace(plan, decimal=stages.rows(plan).decimal or plan.decimal)
    dated = stages.dated(plan)
    columns = [column for column in dated.others if column.title != plan.region]
    if named := [dated.table.require(title) for title in given.columns if (title,) != plan.date]:
        for column in (column for column in named if column not in dated.others):
            words = f"Column {column.title!r} holds the dates."
            raise InputError(Note("column_of_dates", words, in_python="Give date to change that."))
        layout: Layout = "columns added" if len(named) > 1 else "rows"
        plan = replace(plan, layout=layout, counts=tuple(column.title for column in named))
    elif given.region is True:
        numbers = [c for c in columns if c.kind in ("number", "missing") and not counts_rows(c)]
        regions = _regions_across(columns, _numeric(columns, set())) or numbers
        titles = tuple(column.title for column in regions)
        plan = replace(plan, layout="regions across", counts=titles, region="")
    else:
        plan = _with_found_counts(columns, plan, stages, given)
    if not plan.counts:
        raise _no_counts(dated.table.columns)
    return replace(plan, decimal=stages.rows(plan).decimal or plan.decimal)


def _with_found_counts(columns: list[Column], plan: Plan, stages: Stages, given: Options) -> Plan:
    dated = stages.dated(plan)
    repeats = days_repeat(plan, stages, of_reports=True)
    one_only = repeats or varies(dated.table.find(plan.region) if plan.region else None)
    counts = _best_counts(columns, one_only, repeats)
    are_named = bool(counts) and all(column.name.any(*COUNTS) for column in counts)
    for column in columns:  # which would have been better, had its formulas been computed
        if column.kind == "missing" and cells.UNCOMPUTED in column.distinct[1]:
            is_other = column.name.any("outcome", "derived", "cumulative")
            if not is_other and ("cases" in column.name or not are_named):
                raise cells.uncomputed_error(f"Column {column.title!r}")
    titles = tuple(column.title for column in counts)
    if (
        len(counts) == 1
        and given.line_list is None
        and may_be_people(counts[0], columns, dated.days)
    ):
        raise questions.whether_line_list(titles)
    if len(counts) > 1 and not is_split(counts):
        plan = replace(plan, layout="regions across", counts=titles, region="")
        return noting(plan, *_doubts_on_regions(counts, columns, plan))
    plan = replace(plan, layout="local and imported" if is_split(counts) else "rows", counts=titles)
    return noting(plan, *_doubts_on_counts(counts, columns, plan, stages)) if counts else plan


def _doubts_on_regions(counts: list[Column], columns: list[Column], plan: Plan) -> Iterator[Guess]:
    """Columns are surely regions if one is the others' total, or if each has its own deaths too.

    Columns that look like kinds of case are asked about.
    """
    titles = [column.title for column in counts]
    if any(
        c.name.only("cases", "local", "imported")
        and "cases" in c.name
        and c.name.any("local", "imported")
        for c in counts
    ):
        example = {"column": titles} if all("cases" in c.name for c in counts) else None
        cause = "These columns look like kinds of case, and not like regions"
        more = "A list of columns adds them up. If they are regions, set region=True."
        raise questions.which_column(cause, "column", counts, example, more)
    with_outcomes = {column.name.stem for column in columns if "outcome" in column.name}
    if all("cases" in column.name and column.name.stem in with_outcomes for column in counts):
        return
    if len(counts) > 2 and all(column.is_parsed for column in counts):
        values = np.nan_to_num([np.asarray(column.raw, float) for column in counts])
        if (2 * values == values.sum(axis=0)).all(axis=1).any():
            return
    words = f"Each of these columns was taken for a region: {listing(titles)}."
    confirm = {"column": titles, "region": False} if plan.adds_regions else {"region": True}
    yield guessed("columns_as_regions", words, confirm, {"column": titles[0]}, titles)


def _doubts_on_counts(
    counts: list[Column], columns: list[Column], plan: Plan, stages: Stages
) -> Iterator[Guess]:
    """Another column of whole numbers that varies could be the cases, whatever the language.

    The one exception is where both titles are understood in full, as "cases" and "deaths" are.
    """
    chosen, confirm = counts[0], {"column": counts[0].title} if len(counts) == 1 else {}
    is_plain = chosen.name.understood and chosen.name.any("cases", "local")
    rivals = [
        column
        for column in _likeliest_first(_numeric(columns, set(places_among(columns))))
        if column not in counts
        and (column.headed or not chosen.headed)
        and (not column.is_fractional or _rank(column).says_cases > _rank(chosen).says_cases)
        and not (is_of_groups(column.name) or column.variety == 1)
        and not (is_plain and column.name.understood and not _is_like(column, chosen))
        and _changes_over_time(column, plan, stages)
    ]
    if titles := [column.title for column in rivals]:
        words = (
            f"The cases were taken from {listing(plan.counts)}. They could be in {listing(titles)}."
        )
        yield guessed(
            "other_counts", words, confirm, {"column": titles[0]}, [*plan.counts, *titles]
        )


def _is_like(column: Column, chosen: Column) -> bool:
    """Whether a title names the same kind of number, and not deaths, a rate or a running total."""
    return _may_be_cases(column.name) and _rank(column).is_no_total == _rank(chosen).is_no_total


def _changes_over_time(column: Column, plan: Plan, stages: Stages) -> bool:
    """A population or a code stays the same within its region."""
    if not plan.region or column.variety > len(column.raw) / 2:
        return True
    return varies_within(
        stages.dated(plan).table.require(plan.region).labels.codes, column.distinct[0]
    )


def _numeric(columns: list[Column], codes: set[Column]) -> list[Column]:
    """The columns of numbers that are no dates, row numbers or codes."""
    numeric = [c for c in columns if c.kind == "number" and c not in codes]
    return [c for c in numeric if not (len(columns) > 1 and is_bookkeeping(c))]


def _likeliest_first(numeric: list[Column]) -> list[Column]:
    return sorted(numeric, key=lambda c: (_may_be_cases(c.name), _rank(c)), reverse=True)


def _named_and_strangers(numeric: list[Column]) -> tuple[list[Column], list[Column]]:
    """Of the columns that may be cases, those titled as counts, and those with unknown titles."""
    possible = [column for column in numeric if _may_be_cases(column.name)]
    named = [c for c in possible if c.name.understood and c.name.any(*COUNTS)]
    return named, [column for column in possible if not column.name.understood]


def _no_counts(columns: list[Column]) -> Ambiguous:
    cause = f"No counts were found in {listing(column.title for column in columns)}."
    return Ambiguous(cause, "column", f"Name their column with column. {questions.IF_LINE_LIST}")


def counted_name(plan: Plan, stages: Stages) -> Name:
    """What the file calls its counts."""
    if plan.layout == "line list" or plan.adds_late_reports:
        return Name("new")  # one report's counts rise towards its own date, and are no totals
    if plan.layout == "dates across":
        # JHU's totals are known by their header alone, since a small country's tell nothing.
        titles = [column.title for column in stages.dated(plan).others[:2]]
        name = Name("total" if titles == ["Province/State", "Country/Region"] else "")
    elif plan.kind == "variants" and not plan.variant:
        # One variant may be called "New". Only what all their titles say is about the counts.
        names = [Name(title) for title in plan.counts if not is_total(title)]
        shared = (m for m in ("new", "cumulative", "total") if all(m in each for each in names))
        name = Name(" ".join(shared))
    else:
        first, *others = stages.dated(plan).across or map(stages.table.require, plan.counts)
        name = Name(re.sub(r"\d+", " ", first.title)) if plan.layout == "triangle" else first.name
        if plan.layout == "regions across" and not all("cases" in c.name for c in (first, *others)):
            name = Name("")
    if name.any("new", "cumulative") or plan.kind == "reports":
        return name
    # Under "value", only a label such as "cumulative cases" says what the numbers are.
    kept = {step.column: step.values for step in plan.steps if step.action == "keep"}
    for column in stages.chosen(plan).columns:
        if column.kind == "text" and column.name.any("subject", "kind"):
            values = kept.get(column.title, column.labels.texts)
            if all("cumulative" in Name(value) for value in values):
                return Name("cumulative")
    return name


def are_they_counts_at_all(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Fractions, or a title such as "rate", suggest not."""
    if plan.layout == "line list" or given.columns or given.region is True:
        return plan
    name, sizes = counted_name(plan, stages), rows_to_add(stages, plan).sizes
    if "derived" not in name and are_mostly_whole(sizes):
        return plan
    is_one = len(plan.counts) == 1
    words = (
        f"{f'Column {plan.counts[0]!r}' if is_one else 'The table'} was taken for counts of cases, "
        "but looks like a rate or an average. R's intervals would then be wrong. A week of daily "
        "averages holds seven times as many cases."
    )
    confirm = {"column": plan.counts[0]} if is_one else {}
    return noting(plan, guessed("may_not_be_counts", words, confirm, {}, plan.counts))


def are_mostly_whole(values: Floats) -> bool:
    return bool(3 * (values % 1 > 0).sum() <= (values > 0).sum())


def are_absent_counts_zero(plan: Plan, stages: Stages, given: Options) -> Plan:
    """An absent count is zero only where the layout leaves no other way to say so."""
    if given.absent == "zero" and plan.layout != "line list":
        words = "An absent row or an empty cell is taken as no cases, as you asked."
        return noting(plan, Note("absent_as_zero", words), absent="zero")
    if given.absent or plan.layout == "line list":
        return replace(plan, absent=given.absent or "zero")
    rows = rows_to_add(stages, plan)
    smallest = np.nanmin(np.abs(rows.values))
    if plan.cumulative or not 0 < smallest <= 3:  # larger counts would hardly have zeros among them
        return plan
    rows = grid.without_strays(rows.take(one_region(rows, stages, plan)))
    expected = (np.ptp(rows.days) // grid.step_of(rows, plan) + 1) * len(np.unique(rows.regions))
    absent = 1 - len(np.unique(rows.cells[np.isfinite(rows.sizes)])) / expected
    if absent <= 0:
        return plan
    is_tally = plan.layout == "dates across" and smallest <= 1 and absent >= _OFTEN_ABSENT
    taken, other = ("zero", "unreported") if is_tally else ("unreported", "zero")
    meanings = {"zero": "to have had no cases", "unreported": "as not reported"}
    words = (
        f"The file has no zeros. A day with no count was taken {meanings[taken]}, and not "
        f"{meanings[other]}."
    )
    code = "absent_as_zero" if is_tally else "no_zeros"
    return noting(plan, guessed(code, words, {"absent": taken}, {"absent": other}), absent=taken)


def is_split(counts: list[Column]) -> bool:
    return len(counts) == 2 and "local" in counts[0].name and "imported" in counts[1].name


def _may_be_cases(name: Name) -> bool:
    return not (is_of_groups(name) or name.any("outcome", "derived"))


class _Rank(NamedTuple):
    """How likely a column is to hold the cases. The earlier fields matter more."""

    is_of_all_cases: bool
    is_whole: bool
    is_no_total: bool
    says_cases: bool
    says_new: bool


def _rank(column: Column) -> _Rank:
    name = column.name
    return _Rank(
        is_of_all_cases=not name.any("local", "imported"),
        is_whole=not column.is_fractional,  # an "incidence" may be a rate
        is_no_total=not name.any("cumulative", "total"),
        says_cases="cases" in name,
        says_new="new" in name,
    )


def _best_counts(columns: list[Column], one_only: bool, repeats: bool) -> list[Column]:
    """The column of cases; or local and imported; or one for each region. Empty if none."""
    numeric = _numeric(columns, set(places_among(columns)) if one_only else set())
    possible = [c for c in numeric if _may_be_cases(c.name)]
    local, imported = ([c for c in possible if part in c.name] for part in ("local", "imported"))
    if local and imported:
        return [max(part, key=_rank) for part in (local, imported)]
    if not one_only and (regions := _regions_across(columns, numeric)):
        return regions
    named, strangers = _named_and_strangers(numeric)
    if named:
        finalists = _best_named(named, strangers)
    else:
        finalists = _fullest([c for c in strangers if "cases" in c.name] or strangers)
        finalists = finalists or [c for c in numeric if not c.name.any("identifier", "part")]
    if len(finalists) > 1:
        # Only a column that alone is named as cases is a favourite, never weights or sites.
        favourites = [c for c in finalists if "cases" in c.name and not c.is_fractional]
        example = {"column": favourites[0].title} if len(favourites) == 1 else None
        ranked = _likeliest_first(numeric)
        ranked.sort(key=lambda column: (column not in favourites, column not in finalists))
        more = "A list of columns adds them up." + f" {questions.IF_LINE_LIST}" * repeats
        cause = "More than one column could hold the cases"
        raise questions.which_column(cause, "column", ranked, example, more)
    return finalists


def _fullest(columns: list[Column]) -> list[Column]:
    if len(columns) < 2:
        return columns
    most = max(column.fullness for column in columns)
    return [column for column in columns if column.fullness >= _NEARLY_EMPTY * most]


def _best_named(named: list[Column], strangers: list[Column]) -> list[Column]:
    """The best of the columns whose titles say "counts", with any that rival it."""
    named = _fullest(named)
    best_rank = max(map(_rank, named))
    finalists = [column for column in named if _rank(column) == best_rank]
    best = finalists[0]
    fuller = [c for c in named if c is not best and best.fullness < _PATCHY * c.fullness]
    as_good = best_rank._replace(says_cases=True, says_new=False)
    rivals = [c for c in fuller if _rank(c)._replace(says_new=False) == as_good]
    if strangers and best not in _fullest([best, *strangers]):
        rivals += _fullest(strangers)
    elif "imported" in best.name:  # one source of cases, which may have others beside it
        rivals += [column for column in strangers if "cases" in column.name]
    elif "cases" not in best.name:
        # Beside measurements, "n" may count sites or samples, and "value" may be one more.
        is_bare = best.name.words in (("n",), ("y",))
        is_vague = best.is_fractional or (is_bare and any(c.is_fractional for c in strangers))
        others = [c for c in strangers if c.headed and (is_vague or not c.is_fractional)]
        rivals += [c for c in others if "cases" in c.name or (is_vague and best.name.only("count"))]
    return list(dict.fromkeys(finalists + rivals))


def _regions_across(columns: list[Column], numeric: list[Column]) -> list[Column]:
    """A column for each region, if that is the layout."""
    named, strangers = _named_and_strangers(numeric)
    unfamiliar = [c for c in numeric if not c.name.understood or c.levels[1:]]
    unfamiliar = [c for c in unfamiliar if not (c.name.any(*COUNTS) and c.name.any(*_NOT_CASES))]
    unfamiliar = [c for c in unfamiliar if not ("identifier" in c.name and c.variety == 1)]
    if unfamiliar and all(c.title.startswith(unfamiliar[0].title) for c in unfamiliar):
        return []  # "inc", "inc_low" and "inc100" are one thing, with its limits and its rate
    # Among regions, "Border" is one more, and is no kind of case.
    if len(unfamiliar) > len(named):
        unfamiliar += [c for c in named if c.name.only("local", "imported")]
    totals = [c for c in named if c not in unfamiliar]
    if not strangers or len(unfamiliar) < 2 or not all("total" in c.name for c in totals):
        return []
    # Among regions, "MA" and "ID" are states and not an average and an identifier.
    short = [c for c in columns if c.kind in ("number", "missing") and len(c.title) <= 3]
    codes = short if len(set(short) & set(strangers)) > 1 else []
    empty = [c for c in columns if c.kind == "missing" and not c.name.understood]
    chosen = {*totals, *unfamiliar, *empty, *(c for c in codes if not counts_rows(c))}
    regions = _one_for_each_region([c for c in columns if c in chosen])
    filled = [column for column in regions if column.kind == "number"]
    # Regions' counts are alike. Whole numbers beside fractions are different things.
    if len(filled) <= 4 and len({column.is_fractional for column in filled}) > 1:
        return []
    # So are "n_sites" and "ILI", unless every title is of that form.
    is_measure = {bool(_OF_A_MEASURE.match(column.title)) for column in filled}
    return regions if len(is_measure) == 1 else []


def _one_for_each_region(columns: list[Column]) -> list[Column]:
    """Where titles name both a region and what is counted, the best column of cases for each."""
    by_region = defaultdict(list)
    for column in columns:
        by_region[column.name.stem].append(column)
    say_cases = sum("cases" in c.name and _may_be_cases(c.name) for c in columns)
    say_outcome = sum("outcome" in column.name for column in columns)
    # One "Fall River" among towns is no evidence; nor are "Mexico" and "New Mexico" one region.
    labelled = 3 * say_cases >= len(by_region) and (say_cases > 1 or say_outcome > 0)
    kept = set()
    for group in by_region.values():
        if labelled or (len(group) > 1 and any(c.name.any("outcome", "cases") for c in group)):
            group = [c for c in group if not c.name.any("outcome")]
            best = max(group, key=lambda c: ("derived" not in c.name, _rank(c)), default=None)
            group = [best] if best else []
        kept.update(group)
    regions = {column.name.stem for column in kept if "cases" in column.name and column.name.stem}
    return [
        column
        for column in columns
        if column in kept
        and not (labelled and "cases" not in column.name and _extends(column.name.stem, regions))
    ]


def _extends(stem: tuple[str, ...], regions: set[tuple[str, ...]]) -> bool:
    """Whether a title is a region's with another word, as "Samples_Guinea" is."""
    return stem[1:] in regions or stem[:-1] in regions
