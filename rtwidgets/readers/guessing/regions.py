"""Which column holds the regions."""

from collections.abc import Sequence
from dataclasses import replace

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.labels import combine, has_repeats, varies_within
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS, GROUPS, PLACES, Name
from rtwidgets.readers.options import Options, guessed
from rtwidgets.readers.plan import Plan, noting

# More values than this make a description of each row, and not a set of groups.
MOST_GROUPS = 200


def which_column_has_the_regions(plan: Plan, stages: Stages, given: Options) -> Plan:
    """The one that is named, or else the coarsest column of places."""
    dated, wanted = stages.dated(plan), wanted_region(stages.table, given)
    plan = replace(plan, only_region=wanted or "", adds_regions=given.region is False)
    if named := named_column(stages.table, given):
        if named.title in (*plan.date, *plan.report_date):
            words = f"Column {named.title!r} holds the dates."
            raise InputError(Note("column_of_dates", words, in_python="Give date to change that."))
        return replace(plan, region=named.title)
    counts = [dated.table.require(title) for title in given.columns]
    columns = [column for column in dated.others if column not in counts]
    is_across = plan.layout == "dates across"
    region = find_region(columns, wanted, prefer_country=is_across)
    if is_across and not region:  # the rows keep their labels, whatever those are
        chosen = dict(plan.where)
        free = [c for c in columns if c.kind == "text" and len(chosen.get(c.title, ())) < 2]
        free = [c for c in free if not (plan.variant and c.name.any(*GROUPS))]
        region = min(free, key=lambda column: column.name.any(*GROUPS), default=None)
    if not (plan.date or is_across) and varies(region):
        advice = "Name the column of dates with date."
        raise InputError(Note("no_dates", "The file has regions but no dates.", in_python=advice))
    return replace(plan, region=region.title if region else "")


def are_unknown_labels_regions(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Labels of which nothing is known. As regions their rows stay apart, under their names."""
    if plan.layout in ("line list", "dates across", "regions across"):
        return plan
    dated, chosen = stages.dated(plan), dict(plan.where)
    has_regions = plan.region and varies(dated.table.require(plan.region))
    if has_regions or named_column(stages.table, given) or not days_repeat(plan, stages, True):
        return plan

    def stays_apart(column: Column) -> bool:
        # Beside other labels, a title such as "variable" may head them, and name no series.
        is_alone = sum(c.kind == "text" and varies(c) for c in stages.table.columns) == 1
        is_free = given.region is None and plan.kind == "cases"
        return is_free and _names_series(column) and (is_alone or "disease" in column.name)

    labels = [
        column
        for column in dated.others
        if column.kind == "text"
        and (not column.name.any(*GROUPS, "vintage", "remark", "weekday") or stays_apart(column))
        and column.title not in chosen
        and 1 < len(column.labels.texts) <= len(column.raw) / 2
        and not are_measures(column.labels.texts)
        # Rows by onset and by diagnosis are the same people.
        and column.labels.find("onset") is None
    ]
    if not labels:
        return plan
    column = max(labels, key=lambda each: (stays_apart(each), len(each.labels.texts)))
    title = column.title
    plan = replace(plan, region=title)
    if given.region is not None:
        return plan
    words = f"The values in {title!r} were taken for regions, and their rows were not added up."
    instead = {} if stays_apart(column) else {"region": False}
    guess = guessed("labels_as_regions", words, {"region": title}, instead, [title])
    return noting(plan, guess)


def _names_series(column: Column) -> bool:
    """Whether the labels are such as diseases: each has its own cases, and they are never added."""
    if not (column.name.only("disease", "subject") or column.name.words == ("subtype",)):
        return False
    values = column.labels.texts[:MOST_GROUPS]
    return not any(Name(value).any("derived", "outcome", "cumulative", "part") for value in values)


def days_repeat(plan: Plan, stages: Stages, of_reports: bool = False) -> bool:
    """Whether a region has several rows on one day, or with `of_reports` in one report of a day."""
    dated = stages.dated(plan)
    keys = [dated.table.require(plan.region).labels.codes] if plan.region else []
    if plan.variant:
        keys.append(dated.table.require(plan.variant).labels.codes)
    if of_reports and dated.report_days is not None:
        keys.append(dated.report_days - dated.report_days.min())
    return has_repeats(combine(dated.days - dated.days.min(), *keys))


def column_with_region(table: FileTable, given: Options) -> Column | None:
    """The column that holds the one region which the user asked for, if there is one."""
    if wanted := wanted_region(table, given):
        column = find_region(table.columns, wanted)
        return column if column and column.labels.find(wanted) is not None else None
    return None


def are_measures(values: Sequence[str]) -> bool:
    """Whether labels are such as "tests" and "deaths", beyond any word that they all share."""
    words = [Name(value).words for value in values] if len(values) <= MOST_GROUPS else []
    shared = set.intersection(*map(set, words)) if len(words) > 1 else set()
    names = (Name(" ".join(word for word in each if word not in shared)) for each in words)
    return any(name.understood and "outcome" in name for name in names)


def level_of(name: Name) -> int | None:
    """From 0 for countries; None if the title is not of places, as "area_type" is not."""
    if name.any(*COUNTS, *GROUPS):
        return None
    return next((at for at, meaning in enumerate(PLACES) if meaning in name), None)


def varies(column: Column | None) -> bool:
    return column is not None and len(column.labels.texts) > 1


def named_column(table: FileTable, options: Options) -> Column | None:
    """The column that `region` names, unless it names one region."""
    if options.region is None or isinstance(options.region, bool):
        return None
    column = table.find(options.region)
    if column and column.kind in ("number", "missing"):
        codes = column.name.any("identifier", *PLACES, *GROUPS) or not column.headed
        return column if codes else None
    return column


def wanted_region(table: FileTable, options: Options) -> str | None:
    """The one region to keep, if `region` names one."""
    if options.region is None or isinstance(options.region, bool) or named_column(table, options):
        return None
    return str(options.region)


def places_among(columns: list[Column]) -> list[Column]:
    places = [c for c in columns if level_of(c.name) is not None]
    # Numbers under "United States" are that region's counts; under "county_id" they are codes.
    places = [c for c in places if c.kind == "text" or (c.kind != "date" and c.name.understood)]
    return [c for c in places if any(c.labels.texts) and (c.kind != "number" or _repeats(c))]


def _repeats(column: Column) -> bool:
    return len(column.labels.texts) <= len(column.raw) / 2 and len(column.title) > 2


def find_region(
    columns: list[Column], wanted: str | None, prefer_country: bool = False
) -> Column | None:
    """The coarsest column of places that varies, by name rather than by code.

    If one region is wanted, the best column that has it.
    """

    def merit(column: Column) -> tuple[bool, int, bool, bool]:
        level = level_of(column.name) or 0
        several = len(set(column.labels.texts) - {""}) > 1 or (prefer_country and level == 0)
        return several, -level, not _is_code(column), column.fullness > 0.5

    places = sorted(places_among(columns), key=merit, reverse=True)
    if wanted is not None:
        others = [c for c in columns if c.kind == "text" and not c.name.any(*GROUPS, "remark")]
        if found := next((c for c in places + others if c.labels.find(wanted) is not None), None):
            return found
    if not places:
        return None
    names = (c for c in places if not _is_code(c) and _same_groups(c, places[0]))
    return next(names, places[0]) if _is_code(places[0]) else places[0]


def _is_code(column: Column) -> bool:
    return column.kind == "number" or "identifier" in column.name


def _same_groups(one: Column, other: Column) -> bool:
    first, second = one.labels.codes, other.labels.codes
    return not (varies_within(first, second) or varies_within(second, first))
