"""A tab that makes its charts when it is first opened."""

from collections.abc import Sequence
from typing import TypeVar

import ipywidgets as ipw

from rtwidgets.widgets.shell.tab import Tab
from rtwidgets.widgets.single.sird.fitting import SIRDFit

Options = TypeVar("Options")


class LazyTab(Tab[SIRDFit, Options]):
    """The browser builds every chart before it shows any, and these pages have two dozen."""

    def opened(self) -> None:
        if not self.panels:
            self.children = list(self._make_contents())

    def _make_contents(self) -> Sequence[ipw.DOMWidget]:
        """Set `panels`, and any `_table`. Returns the tab's contents."""
        raise NotImplementedError
