"""A file's first rows, with a menu of roles above each column."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import traitlets
from anywidget import AnyWidget

from rtwidgets.core.words import counted
from rtwidgets.readers.applying.stages import columns_across
from rtwidgets.readers.columns import privacy
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.options import Keywords, Options, Question
from rtwidgets.readers.plan import Plan
from rtwidgets.readers.table import FileTable
from rtwidgets.widgets.data import reading_choices as choices
from rtwidgets.widgets.elements.layout import STATIC

_ROWS = 5
_LONGEST_CELL = 40
_COLUMNS_IN_SIGHT = 6
_MOST_COLUMNS = 250
_MOST_COLUMNS_OF_DATES = 3


class ColumnView(NamedTuple):
    """One column as the browser gets it. A saved notebook holds all of this."""

    title: str
    role: str
    is_used: bool
    is_marked: bool
    cells: list[str | None]
    """None hides a cell."""
    offers: list[choices.Choice]
    ticks: list[tuple[str, bool]]
    """The values by which rows can be kept, and whether each is."""


class Excerpt(NamedTuple):
    columns: list[ColumnView]
    caption: str


def excerpt_of(
    table: FileTable, plan: Plan, given: Options, marked: Collection[str], question: Question | None
) -> Excerpt:
    """The columns to show. In a wide file, those in use and those in doubt come first."""
    roles: Mapping[str, str] = plan.roles()
    across = [column.title for column in columns_across(table, plan)]
    spare = set(across[_MOST_COLUMNS_OF_DATES:])
    columns = [column for column in table.columns if column.title not in spare]
    asks_for_values = question.columns if question and question.option == "where" else ()

    def view(column: Column) -> ColumnView:
        title = column.title
        role = "cases" if title in across else roles.get(title, "unused")
        offers = [] if title in across else choices.other_roles(column, roles, plan, given)
        is_chosen = role in ("chosen", "added") or title in (*asks_for_values, *dict(plan.where))
        values = choices.values_to_tick(column) if is_chosen else []
        if role == "added" and values and len(values) < len(column.labels.texts):
            values = []  # to untick one would drop the hidden values too
        kept = _kept(column, role, plan)
        is_open = role == "unused" and question and title in question.columns
        return ColumnView(
            title,
            "Choose…" if is_open else choices.caption_of(role, plan),
            role != "unused",
            title in marked,
            privacy.first_cells(
                column, _ROWS, in_use=role not in ("unused", "infector", "case_id")
            ),
            offers,
            [(value, kept(value)) for value in values] if column.kind != "date" else [],
        )

    caption = [f"The first {min(_ROWS, len(table))} of {counted(len(table), 'row')}."]
    if len(columns) > _COLUMNS_IN_SIGHT and not across:
        # Hundreds of regions' columns must not push the dates out of sight.
        ranks = {title: {"cases": 1, "unused": 2}.get(role, 0) for title, role in roles.items()}
        columns.sort(key=lambda column: (ranks.get(column.title, 2), column.title not in marked))
        caption.append(f"Of its {len(columns):,} columns, those in use come first.")
    if left_out := len(table.columns) - len(columns[:_MOST_COLUMNS]):
        caption.append(f"Not shown: {counted(left_out, 'more column')}.")
    if table.is_private:
        caption.append("The rows may be people, so cells that could identify them are hidden.")
    return Excerpt(list(map(view, columns[:_MOST_COLUMNS])), " ".join(caption))


def _kept(column: Column, role: str, plan: Plan) -> Callable[[str], bool]:
    steps = [step for step in plan.steps if step.column == column.title]
    wanted = [step.values for step in steps if step.action in ("keep", "total")]
    wanted += [values for title, values in plan.where if title == column.title]
    dropped = {value for step in steps if step.action == "drop" for value in step.values}
    return lambda value: (
        role != "unused" and value not in dropped and all(value in each for each in wanted)
    )


class FirstRows(AnyWidget):
    """Calls `on_change` with the keywords for each role that is picked, or value that is ticked.

    One widget draws the whole table, since a widget for each of hundreds of menus would be slow.
    """

    _esm = (STATIC / "first_rows.js").read_text(encoding="utf-8")

    columns = traitlets.List(traitlets.Any()).tag(sync=True)

    def __init__(self, on_change: Callable[[Keywords], None]) -> None:
        super().__init__()
        self._on_change, self._given = on_change, Options()
        self._views: dict[str, ColumnView] = {}
        self.on_msg(lambda _, message, __: self._receive(message))

    def show(self, views: list[ColumnView], given: Options) -> None:
        self._views, self._given = {view.title: view for view in views}, given
        self.columns = [
            view._asdict()
            | {
                "offers": [offer.caption for offer in view.offers],
                "cells": [cell and cell[:_LONGEST_CELL] for cell in view.cells],
            }
            for view in views
        ]
        self.restore()

    def restore(self) -> None:
        """Undo, in the browser, a pick that changed nothing here."""
        self.send({})

    def _receive(self, message: dict[str, Any]) -> None:
        if not (view := self._views.get(message["title"])):
            return  # it was sent before another file arrived
        if "ticked" in message:
            values = [value for value, _ in view.ticks if value in message["ticked"]]
            self._on_change(choices.keeping(view.title, values, self._given))
        elif offer := next((o for o in view.offers if o.caption == message["role"]), None):
            self._on_change(offer.keywords)
