"""Which column holds the regions."""

from rtwidgets.core.errors import InputError, unknown
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.labels import varies_within
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import COUNTS, GROUPS, PLACES, Name
from rtwidgets.readers.options import Options


def level_of(name: Name) -> int | None:
    """From 0 for countries; None if the title is not of places, as "area_type" is not."""
    if name.any(*COUNTS, *GROUPS):
        return None
    return next((at for at, meaning in enumerate(PLACES) if meaning in name), None)


def varies(column: Column | None) -> bool:
    return column is not None and len(column.labels.texts) > 1


def named_column(table: FileTable, options: Options) -> Column | None:
    """The column that `region` names, unless it names one region."""
    if options.region is None or options.region is False:
        return None
    column = table.find(options.region)
    if column and column.kind in ("number", "missing"):
        codes = column.name.any("identifier", *PLACES, *GROUPS) or not column.headed
        return column if codes else None
    return column


def wanted_region(table: FileTable, options: Options) -> str | None:
    """The one region to keep, if `region` names one."""
    if options.region is None or options.region is False or named_column(table, options):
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

    def merit(column: Column) -> tuple[bool, int, bool]:
        level = level_of(column.name) or 0
        several = len(set(column.labels.texts) - {""}) > 1 or (prefer_country and level == 0)
        return several, -level, not _is_code(column)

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


def no_such_region(wanted: str, table: FileTable, names: list[str]) -> InputError:
    labels = [column.title for column in table.columns if column.kind == "text"]
    return unknown("region or column", wanted, [*labels, *names])
