"""A menu for each thing that the reader decided, or must be told."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial

import ipywidgets as ipw

from rtwidgets.readers.options import Options
from rtwidgets.readers.roles.decisions import Decisions, RowChoice
from rtwidgets.widgets.elements.layout import set_visible, styled
from rtwidgets.widgets.elements.menu import Menu

_ENCODINGS = "utf-8 utf-16 cp1252 cp1250 cp1251 cp850 mac_roman gb18030 big5 cp932 cp949"
Menus = dict[str, tuple[str, dict[Hashable, str]]]
"""For each option: its menu's label, and the captions of the choices that are not titles."""
_MENUS: Menus = {
    "sheet": ("Sheet", {}),
    "date": ("Date column", {}),
    "report_date": ("Report date column", {}),
    "column": ("Cases column", {}),
    "region": ("Region column", {False: "All regions, as one"}),
    "line_list": ("Each row is", {False: "A count", True: "One case"}),
    "cumulative": ("Cumulative", {False: "No, new cases", True: "Yes, running totals"}),
    "absent": ("Absent days are", {"zero": "Zero", "unreported": "Not reported"}),
    "dayfirst": ("Date order", {True: "Day first", False: "Month first"}),
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "weeks": ("Weeks", {"iso": "ISO", "mmwr": "MMWR"}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS.split()}),
}
MENUS_OF_CASES = {name: menu for name, menu in _MENUS.items() if name != "report_date"}
MENUS_OF_REPORTS: Menus = {name: menu for name, menu in _MENUS.items() if name != "absent"} | {
    "cumulative": ("Each count is", {False: "What came in then", True: "The whole count so far"})
}
MENUS_OF_VARIANTS: Menus = {"variant": ("Variant column", {}), **MENUS_OF_CASES}
MENUS_OF_PAIRS: Menus = {
    "first": ("First event", {}),
    "second": ("Second event", {}),
    "infector": ("Infector column", {}),
    "case_id": ("Identifier column", {}),
    "line_list": ("Each row is", {False: "A count of pairs", True: "One pair"}),
    "column": ("Count column", {}),
    **{name: _MENUS[name] for name in ("sheet", "dayfirst", "encoding")},
}
_MOST_CHOICES = 1000  # a longer menu is slow to send, and of no use
_MOST_ROW_MENUS = 12
_EVERY_VALUE = ("every",)  # not a string, so that no value in a file can be taken for it


class ReadingMenus(ipw.Box):
    """Calls `on_change` with all that the user has settled so far."""

    def __init__(self, menus: Menus, on_change: Callable[[Options], None]) -> None:
        self._declared, self._on_change, self._given = menus, on_change, Options()
        self._choices: list[RowChoice] = []
        self._menus: dict[str, Menu[Hashable]] = {
            name: Menu(label, partial(self._overrule, name)) for name, (label, _) in menus.items()
        }
        self._row_menus: list[Menu[Hashable]] = []
        super().__init__(list(self._menus.values()))
        styled(self, "rtw-menus")

    def show(self, decisions: Decisions) -> None:
        self._given, settled = decisions.given, decisions.settled
        sheets = decisions.candidates["sheet"]
        is_irrelevant = {
            "sheet": len(sheets) < 2,
            "encoding": bool(sheets),
            "weeks": not (settled.weeks or decisions.question == "weeks"),
        }
        for name, menu in self._menus.items():
            fixed, offered = (
                self._declared[name][1],
                decisions.candidates.get(name, ())[:_MOST_CHOICES],
            )
            guess = getattr(settled, name)
            titles = (each for each in (*offered, guess) if isinstance(each, str))
            captions = dict(fixed)
            captions.update({title: fixed.get(title, title) for title in titles})
            is_asked = decisions.question == name
            unset = (
                "Choose…"
                if is_asked
                else "Auto" + (f": {captions[guess]}" if guess in captions else "")
            )
            _fill(menu, unset, captions, getattr(self._given, name), is_asked)
            set_visible(menu, bool(captions) and not is_irrelevant.get(name))
        self._show_rows(decisions)

    def _show_rows(self, decisions: Decisions) -> None:
        """One for each column that picks rows, those that must be answered first."""
        self._choices = sorted(
            decisions.choices.values(), key=lambda each: not (each.needed or each.by_user)
        )
        del self._choices[_MOST_ROW_MENUS:]
        while len(self._row_menus) < len(self._choices):
            self._row_menus.append(Menu("", partial(self._pick_rows, len(self._row_menus))))
        for menu in self._row_menus[len(self._choices) :]:
            set_visible(menu, False)
        for menu, choice in zip(self._row_menus, self._choices, strict=False):
            captions: dict[Hashable, str] = {
                each: each or "(empty)" for each in choice.values[:_MOST_CHOICES]
            }
            kept = ", ".join(choice.chosen) if choice.chosen and not choice.by_user else "all added"
            unset = "Choose…" if choice.needed else "Auto" if choice.by_user else f"Auto: {kept}"
            chosen = choice.chosen[0] if len(choice.chosen) == 1 else _EVERY_VALUE
            menu.description = f"Rows: {choice.column}"
            if not choice.is_of_versions:
                captions[_EVERY_VALUE] = "Add them all up"
            _fill(menu, unset, captions, chosen if choice.by_user else None, choice.needed)
            set_visible(menu, True)
        self.children = [*self._row_menus, *self._menus.values()]

    def _overrule(self, name: str, value: object) -> None:
        # Another sheet or encoding has other titles.
        kept = Options() if name in ("sheet", "encoding") else self._given
        self._on_change(replace(kept, **{name: value}))  # type: ignore[arg-type]

    def _pick_rows(self, position: int, value: object) -> None:
        choice = self._choices[position]
        where = {**(self._given.where or {})}
        where[choice.column] = list(choice.values) if value == _EVERY_VALUE else value
        self._overrule("where", {k: each for k, each in where.items() if each is not None} or None)


def _fill(
    menu: Menu[Hashable],
    unset: str,
    captions: Mapping[Hashable, str],
    chosen: Hashable,
    is_asked: bool,
) -> None:
    is_set = chosen is not None and chosen in captions
    menu.show({None: "Auto" if is_set else unset, **captions}, chosen if is_set else None)
    (menu.add_class if is_asked else menu.remove_class)("rtw-asked")
