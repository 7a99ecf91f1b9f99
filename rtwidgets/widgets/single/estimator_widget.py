"""A live widget for one estimator."""

from typing import Any

import traitlets

from rtwidgets.core.cases import Counts
from rtwidgets.core.estimator import Estimator, description_of, parameters_of
from rtwidgets.estimators import Method, as_estimator
from rtwidgets.widgets.controls.parameters import parameter_controls
from rtwidgets.widgets.controls.traits import add_parameter_traits
from rtwidgets.widgets.data.edits import LeftOutDays
from rtwidgets.widgets.elements.layout import Text
from rtwidgets.widgets.single.fitting import FitRequest
from rtwidgets.widgets.single.timeline_page import TimelinePage, TimelineTab


class _CopiedCounts(traitlets.TraitType[Any, Any]):
    """Holds a snapshot, since fits run later, and on another thread."""

    default_value = None
    allow_none = True

    def set(self, owner: Any, value: Any) -> None:
        # Not the usual test for a change: comparing two Series can raise.
        old = owner._trait_values.get(self.name)
        owner._trait_values[self.name] = new = value.copy() if hasattr(value, "copy") else value
        owner._notify_trait(self.name, old, new)


class EstimatorWidget(TimelinePage):
    """Controls and live charts for any estimator, your own included.

    Every parameter is a trait of the widget, and keywords set their first values.
    """

    cases = _CopiedCounts(help="The counts, copied when set.")
    imported = _CopiedCounts(help="Any imported cases.")

    def __init__(
        self,
        estimator: Method,
        cases: Counts,
        imported: Counts | None = None,
        **parameters: object,
    ) -> None:
        self._start = as_estimator(estimator).replace(**parameters)
        super().__init__()
        of_timeline = self._add_timeline(TimelineTab())
        self.cases, self.imported = cases, imported
        add_parameter_traits(self, self._start, parameters_of(self._start).values())
        title, about = Text("rtw-title"), Text("rtw-small")
        title.say(self._start.title)
        about.say(description_of(self._start))
        controls = parameter_controls(self, parameters_of(self._start).values())
        self._sidebar.children = [title, about, *controls, *of_timeline]
        self.observe(self._refit, ["cases", "imported", *parameters_of(self._start)])
        self._open()

    @property
    def estimator(self) -> Estimator:
        """The estimator that the controls describe."""
        return self._start.replace(
            **{name: getattr(self, name) for name in parameters_of(self._start)}
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.estimator!r}>"

    def _request(self, edits: LeftOutDays) -> FitRequest:
        return FitRequest(self.cases, self.imported, {"": self.estimator}, edits)
