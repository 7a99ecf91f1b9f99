"""From a table to rows in which every column has its role."""

from collections.abc import Mapping
from dataclasses import replace

from rtwidgets.readers.columns.table import FileTable
from rtwidgets.readers.columns.vocabulary import GROUPS, Name
from rtwidgets.readers.columns.where import chosen_values, keep_rows
from rtwidgets.readers.roles import across, down, groups, regions, versions
from rtwidgets.readers.roles.decisions import Decisions, RowChoice
from rtwidgets.readers.roles.rows import Rows


def decide(table: FileTable, decisions: Decisions) -> Rows:
    """The rows to use. Those of one region and day are to be added; the labels tell them apart."""
    options = decisions.given
    dated = {c.title for c in across.date_columns(table)} if options.date is None else set()
    decisions.offer([column for column in table.columns if column.title not in dated])
    table = chosen_rows(table, versions.take_answers(table, decisions), decisions)
    if dated:
        rows = across.read_rows(table, [c for c in table.columns if c.title in dated], decisions)
    else:
        rows = down.read_rows(table, decisions)
    rows = groups.settle(with_regions(rows, table, decisions), decisions)
    enter_choices(decisions)
    return _named_by_subject(rows, table, decisions)


def chosen_rows(table: FileTable, where: Mapping[str, object], decisions: Decisions) -> FileTable:
    chosen = chosen_values(table, where)
    for title, values in chosen.items():
        offered = tuple(table.require(title).labels.texts)
        decisions.choices[title] = RowChoice(title, offered, values, by_user=True)
    decisions.assign("chosen", *chosen)
    return keep_rows(table, chosen)


def with_regions(rows: Rows, table: FileTable, decisions: Decisions) -> Rows:
    """For one total, the regions become parts like any others."""
    options = decisions.given
    decisions.settle(dayfirst=rows.dating.dayfirst, weeks=rows.dating.system)
    decisions.remarks += rows.dating.notes
    decisions.one_region = regions.wanted_region(table, options)
    if rows.region:
        decisions.joined |= rows.region.column.labels.joined
    if rows.region and options.region is False:
        places = replace(rows.region, is_part=not rows.region.name.any(*GROUPS))
        rows = replace(rows, region=None, labels=(places, *rows.labels))
    elif rows.region and decisions.layout != "regions across":
        _enter_region(rows.region.title, decisions)
    return rows


def enter_choices(decisions: Decisions) -> None:
    kept = {title: choice.chosen for title, choice in decisions.choices.items() if choice.chosen}
    decisions.settle(where=kept or None)


def _enter_region(title: str, decisions: Decisions) -> None:
    decisions.assign("region", title)
    decisions.settle(region=decisions.one_region or title)
    if title not in decisions.candidates["region"]:
        decisions.candidates["region"] += (title,)


def _named_by_subject(rows: Rows, table: FileTable, decisions: Decisions) -> Rows:
    """Under "value", only a label such as "cumulative cases" says what the numbers are."""
    if rows.counted.any("new", "cumulative"):
        return rows
    for column in table.columns:
        if column.kind == "text" and column.name.any("subject", "kind"):
            choice = decisions.choices.get(column.title)
            values = choice.chosen if choice and choice.chosen else column.labels.texts
            if all("cumulative" in Name(value) for value in values):
                return replace(rows, counted=Name("cumulative"))
    return rows
