"""The controls for the marks and the bands on a chart of R."""

from collections.abc import Callable
from functools import partial

import ipywidgets as ipw

from rtwidgets.charts.options import events_text
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.widgets.elements.binding import Binding
from rtwidgets.widgets.elements.layout import Text, fold
from rtwidgets.widgets.elements.menu import Menu

_LEVELS = ((0.5, 0.95), (0.5, 0.9), (0.65, 0.95), (0.95,), (0.9,), (0.8,))
_HINT = "A date or day number and a label. Put ; between events."


def marks_fold(page: ipw.Widget) -> ipw.Accordion:
    """Bound to the page's `event_dates` and `band_levels`."""
    hint = Text("rtw-small")
    menu: Menu[tuple[float, ...]] = Menu("Bands", partial(setattr, page, "band_levels"))
    box = ipw.Text(description="Events", placeholder="2020-03-23 Lockdown", continuous_update=False)
    events = Binding(box, partial(_store, partial(setattr, page, "event_dates"), hint))

    def show(_: object = None) -> None:
        chosen = page.band_levels
        captions = {
            levels: " and ".join(f"{100 * level:g}%" for level in levels)
            for levels in (*_LEVELS, chosen)
        }
        menu.show(captions, chosen)
        events.show(events_text(page.event_dates))
        hint.say(_HINT)

    show()
    page.observe(show, ["event_dates", "band_levels"])
    return fold("Events and bands", box, hint, menu)


def _store(set_events: Callable[[str], None], hint: Text, typed: str) -> None:
    try:
        set_events(typed)
        hint.say(_HINT)
    except InputError as error:
        hint.say(plain_words(error).for_page)
