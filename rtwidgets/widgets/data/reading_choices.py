"""What a user may say about an uploaded file, in a page's words, and the keywords that say it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rtwidgets.core.words import listing
from rtwidgets.readers.columns import privacy
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.guessing.regions import named_column
from rtwidgets.readers.guessing.versions import is_second_date
from rtwidgets.readers.options import Keywords, Options
from rtwidgets.readers.plan import Kind, Plan

MOST_VALUES = 300  # a longer list to tick is slow to send, and of no use
_ENCODINGS = "utf-8 utf-16 cp1252 cp1250 cp1251 cp850 mac_roman gb18030 big5 cp932 cp949"
Settings = dict[str, tuple[str, dict[Hashable, str]]]
"""For each option that belongs to no column: its menu's label, and its choices' captions."""
_OF_CASES: Settings = {
    "sheet": ("Sheet", {}),
    "line_list": ("Each row is", {False: "A count", True: "One case"}),
    "cumulative": ("The counts are", {False: "New cases", True: "Running totals"}),
    "region": ("Regions", {False: "All added up"}),
    "absent": ("Absent days are", {"zero": "Zero", "unreported": "Not reported"}),
    "dayfirst": ("Dates have the", {True: "Day first", False: "Month first"}),
    "weeks": (
        "Weeks are",
        {
            "start": "Dated by first day",
            "end": "Dated by last day",
            "iso": "Numbered by ISO",
            "mmwr": "Numbered by MMWR",
        },
    ),
    "decimal": ("Decimals follow", {".": "A point: 1,234.5", ",": "A comma: 1.234,5"}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS.split()}),
}
SETTINGS: dict[Kind, Settings] = {
    "cases": _OF_CASES,
    "variants": _OF_CASES,
    "reports": {name: menu for name, menu in _OF_CASES.items() if name != "absent"}
    | {"cumulative": ("Each count is", {False: "What came in then", True: "The count so far"})},
    "pairs": {name: _OF_CASES[name] for name in ("sheet", "dayfirst", "encoding")}
    | {"line_list": ("Each row is", {False: "A count of pairs", True: "One pair"})},
}
_CAPTIONS = {
    "date": "Dates",
    "report_date": "Date of report",
    "cases": "Cases",
    "region": "Regions",
    "variant": "Variants",
    "first": "First event",
    "second": "Second event",
    "infector": "Infector",
    "case_id": "Identifier",
    "chosen": "Keep some values",
    "added": "Add up over",
    "version": "Keep the latest",
    "unused": "Not used",
}
_NAMED_BY_AN_OPTION: dict[Kind, tuple[str, ...]] = {
    "cases": ("date", "cases", "region"),
    "reports": ("date", "report_date", "cases", "region"),
    "variants": ("date", "cases", "variant", "region"),
    "pairs": ("first", "second", "infector", "case_id", "cases"),
}
"""The roles that are given by naming a column. The option has the role's name, or is `column`."""
_OF_A_SECOND_DATE = {"latest": "keep the latest", "all": "add up over"}


class Choice(NamedTuple):
    caption: str
    keywords: Keywords
    """None among them withdraws what was said before."""


def caption_of(role: str, plan: Plan) -> str:
    if role == "cases" and plan.kind == "pairs":
        return "Number of pairs"
    if role == "cases" and plan.kind == "variants" and not plan.variant:
        return "A variant's cases"
    if role == "cases" and plan.layout == "regions across":
        return "A region's cases"
    return _CAPTIONS[role]


def other_roles(
    column: Column, roles: Mapping[str, str], plan: Plan, given: Options
) -> list[Choice]:
    """The roles that a column could be given in place of the one that it has."""
    withdrawn, present = _withdrawing(column.title, given), roles.get(column.title, "unused")
    if column.title == plan.region and given.region is False:
        withdrawn = {**withdrawn, "region": None}
    offers = {choice.caption: choice.keywords for choice in _offers(column, present, plan, given)}
    if withdrawn:
        offers.setdefault("Undo my choice", {})
    offers.pop(caption_of(present, plan), None)
    return [Choice(caption, {**withdrawn, **keywords}) for caption, keywords in offers.items()]


def _offers(column: Column, present: str, plan: Plan, given: Options) -> Iterator[Choice]:
    title = column.title
    for role in _NAMED_BY_AN_OPTION[plan.kind]:
        if role == "cases":
            yield from _as_counts(column, plan, given)
        elif role not in ("region", "variant") or _may_name_series(column):
            yield Choice(_CAPTIONS[role], {role: title})
            begun = getattr(given, role)
            if role in ("first", "second") and isinstance(begun, str) and begun != title:
                yield Choice(f"{_CAPTIONS[role]}, at the latest", {role: (begun, title)})
    if column.kind == "number" and present != "date" and len(given.dates) in (1, 2):
        yield Choice("Dates: week, month or day", {"date": (*given.dates, title)})
    if present == "date" and plan.kind == "cases":
        yield Choice(_CAPTIONS["unused"], {"date": False})
    elif present in ("unused", "region", "variant", "chosen", "added", "version"):
        yield from _as_labels(column, present, plan, given)


def _as_counts(column: Column, plan: Plan, given: Options) -> Iterator[Choice]:
    if column.kind in ("date", "missing") or plan.layout in ("dates across", "triangle"):
        return
    title, others = column.title, [each for each in plan.counts if each != column.title]
    are_variants = plan.kind == "variants" and not plan.variant
    if not are_variants:
        no_longer = {name: None for name in ("line_list", "region") if getattr(given, name) is True}
        caption = "Number of pairs" if plan.kind == "pairs" else "Cases"
        yield Choice(caption, {"column": title, **no_longer})
    if column.kind != "number" or plan.kind == "pairs":
        return
    if are_variants or (others and plan.layout in ("rows", "columns added")):
        caption = "A variant's cases" if are_variants else "Add to the cases"
        if title not in plan.counts:
            yield Choice(caption, {"column": [*others, title]})
        elif others:
            yield Choice(_CAPTIONS["unused"], {"column": others})
    if plan.kind == "cases":
        yield Choice("A region's cases", {"region": True, "column": None})


def _as_labels(column: Column, present: str, plan: Plan, given: Options) -> Iterator[Choice]:
    title, values = column.title, values_to_tick(column)
    if values:
        yield Choice(_CAPTIONS["chosen"], keeping(title, values[:1], given))
    if present == "region":
        yield Choice(_CAPTIONS["added"], {"region": False})
    elif plan.kind == "cases" and is_second_date(column):
        yield Choice(_CAPTIONS["added"], keeping(title, ["all"], given))
        yield Choice(_CAPTIONS["version"], keeping(title, ["latest"], given))
    elif plan.kind != "pairs" and values and len(values) == len(column.labels.texts):
        yield Choice(_CAPTIONS["added"], keeping(title, values, given))


def _may_name_series(column: Column) -> bool:
    """Whether its values could be regions or variants, whose names the page then shows."""
    is_taken = named_column(FileTable([column]), Options(region=column.title)) is not None
    return is_taken and column.kind != "date" and not privacy.may_identify(column)


def values_to_tick(column: Column) -> list[str]:
    """The values by which rows can be kept. None that may identify a person is among them."""
    return privacy.quotable(column) if column.variety <= MOST_VALUES else []


def keeping(title: str, values: Sequence[str], given: Options) -> Keywords:
    """The keywords that keep the rows with these values. With no values, the choice is open."""
    where = {other: kept for other, kept in (given.where or {}).items() if other != title}
    if values:
        where[title] = values[0] if len(values) == 1 else list(values)
    return {"where": where or None}


def _withdrawing(title: str, given: Options) -> Keywords:
    """The keywords that take back whatever the user has said about a column."""
    keywords = dict(keeping(title, [], given)) if title in (given.where or {}) else {}
    for role in {role for roles in _NAMED_BY_AN_OPTION.values() for role in roles}:
        option = "column" if role == "cases" else role
        if title in _as_list(getattr(given, option)):
            keywords[option] = None
    return keywords


def in_words(keywords: Keywords, kind: Kind) -> str:
    """What these keywords would do, in lower case, for a button."""
    return "; ".join(_phrase(option, value, kind) for option, value in keywords.items())


def _phrase(option: str, value: object, kind: Kind) -> str:
    if isinstance(value, Mapping):
        return "; ".join(
            f"{_OF_A_SECOND_DATE.get(str(kept)) or f'keep {listing(_as_list(kept), most=3)} in'} "
            f"{title!r}"
            for title, kept in value.items()
        )
    if isinstance(value, bool) and option in ("region", "date"):
        about_regions = "take each column for a region" if value else "add them all up"
        return about_regions if option == "region" else "number the rows"
    if option in SETTINGS[kind] and option != "region":
        label, captions = SETTINGS[kind][option]
        caption = captions.get(value, str(value))
        return f"{label.lower()} {caption[0].lower() + caption[1:] if captions else caption}"
    role = _CAPTIONS["cases" if option == "column" else option].lower()
    return f"take the {role} from {listing(_as_list(value), most=3)}"


def as_read(plan: Plan) -> Keywords:
    """The settings that a plan amounts to, where it tells."""
    return {
        "sheet": plan.sheet,
        "line_list": not plan.counts if plan.kind == "pairs" else plan.layout == "line list",
        "cumulative": plan.cumulative,
        "absent": plan.absent,
        "dayfirst": {"day first": True, "month first": False}.get(plan.date_order),
        "weeks": "start" if plan.dates_start_weeks else plan.weeks,
        "decimal": plan.decimal,
    }


def _as_list(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) else [value]
