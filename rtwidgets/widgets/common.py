"""Small helpers around ipywidgets."""

from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as ipw

STATIC = Path(__file__).with_name("static")


def stylesheet() -> str:
    return f"<style>{(STATIC / 'style.css').read_text(encoding='utf-8')}</style>"


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.add_class(name)
    return widget


def set_visible(widget: ipw.DOMWidget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def fold(title: str, *children: ipw.DOMWidget) -> ipw.Accordion:
    return ipw.Accordion([ipw.VBox(children)], titles=(title,))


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
    for value in widget._trait_values.values():
        members = value.values() if isinstance(value, dict) else value
        for member in members if isinstance(value, dict | list | tuple) else [value]:
            if isinstance(member, ipw.Widget):
                yield member
