"""Small helpers for laying out, showing and closing ipywidgets."""

from collections.abc import Callable, Iterable, Iterator
from html import escape
from pathlib import Path
from typing import TypeVar

import ipywidgets as ipw

from rtwidgets.core.notes import for_page

AnyWidget = TypeVar("AnyWidget", bound=ipw.DOMWidget)
STATIC = Path(__file__).with_name("static")


def stylesheet() -> str:
    return f"<style>{(STATIC / 'style.css').read_text(encoding='utf-8')}</style>"


def styled(widget: AnyWidget, *classes: str) -> AnyWidget:
    for name in classes:
        widget.add_class(name)
    return widget


def set_visible(widget: ipw.DOMWidget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def fold(title: str, *children: ipw.DOMWidget) -> ipw.Accordion:
    return ipw.Accordion([ipw.VBox(children)], titles=(title,))


def button(text: str, tooltip: str, action: Callable[[], object]) -> ipw.Button:
    made = ipw.Button(description=text, tooltip=tooltip)
    made.on_click(lambda _: action())
    return made


def grid(figures: Iterable[ipw.DOMWidget]) -> ipw.Box:
    """Two across, or one on a narrow screen."""
    return styled(ipw.Box(list(figures)), "rtw-grid")


class Text(ipw.HTML):
    """A paragraph that shows text as text, and takes no room while it is empty."""

    def __init__(self, *classes: str, role: str = "note") -> None:
        super().__init__(layout={"display": "none"})
        self._role = role
        styled(self, *classes)

    def say(self, text: str) -> None:
        """Show this text. A note is shown in its words for the reader of a page."""
        text = for_page(text)
        self.value = f'<p role="{self._role}">{escape(text)}</p>' if text else ""
        set_visible(self, bool(text))


def close_parts(owner: ipw.Widget) -> None:
    """`close` alone leaves even a layout alive."""
    for widget in all_parts(owner):
        widget.close()


def all_parts(owner: ipw.Widget) -> list[ipw.Widget]:
    """Every widget that can be reached from the owner."""
    found, pending = {id(owner): owner}, list(_parts(owner))
    while pending:
        widget = pending.pop()
        if id(widget) not in found:
            found[id(widget)] = widget
            pending.extend(_parts(widget))
    return list(found.values())[1:]


def _parts(widget: ipw.Widget) -> Iterator[ipw.Widget]:
    # Not trait_values(), which would make every default, and with it new widgets.
    for value in widget._trait_values.values():
        members = value.values() if isinstance(value, dict) else value
        for member in members if isinstance(value, dict | list | tuple) else [value]:
            if isinstance(member, ipw.Widget):
                yield member
