"""Fits the map's regions a few at a time, once the chosen ones are on screen."""

import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from rtwidgets.core import progress
from rtwidgets.core.errors import plain_words
from rtwidgets.widgets.apps.countries.map_view import MapView
from rtwidgets.widgets.elements.layout import all_parts, set_visible, styled
from rtwidgets.widgets.regions.fitting import RegionFits
from rtwidgets.widgets.shell.figure_widget import is_under_voila
from rtwidgets.widgets.shell.pipeline import Job, Pipeline, Stage
from rtwidgets.widgets.shell.status import StatusBar

_REGIONS_AT_A_TIME = 25  # the browser repaints the whole map for each batch
# A hosted page gets the processor until it is on screen, or for this long.
_HEAD_START_SECONDS = 10


class _Batch(NamedTuple):
    regions: list[str]
    r: pd.DataFrame


class MapFilling:
    """The last stage of the page's pipeline, and its status."""

    def __init__(
        self,
        view: MapView,
        pipeline: Pipeline,
        fitting: Stage[RegionFits],
        when_complete: Callable[[], None],
    ) -> None:
        self._view, self._pipeline, self._fitting = view, pipeline, fitting
        self._when_complete, self._stage = when_complete, Stage(self._plan, self._accept)
        self._bar = styled(StatusBar(pipeline.cancel, pipeline.retry), "rtw-filling")
        view.status.children = [self._bar]
        pipeline.follow_with(self._stage, self)
        self._may_start = threading.Event()
        if not is_under_voila():
            self._may_start.set()

    def catch_up(self) -> None:
        """For when the page is on screen. Voilà drops the updates that came while it was built."""
        self._may_start.set()
        with self._pipeline.lock:
            self._view.send_colours()
            for widget in all_parts(self._bar):
                widget.send_state()

    def working(self, doing: str) -> None:
        awaited, count = len(self._view.awaited), self._view.count
        if awaited:
            text = f"Blank countries are still being fitted: {awaited} of {count}."
            self._bar.working(text, done=1 - awaited / count)

    def advance(self, fraction: float) -> None:
        """The bar moves with the map, a batch at a time."""

    def cancelled(self) -> None:
        self._bar.cancelled("Blank countries have not been fitted.")

    def finished(self, error: BaseException | None) -> None:
        if error:
            self._bar.cancelled(
                f"Blank countries have not been fitted. {plain_words(error).for_page}"
            )
        else:
            set_visible(self._bar, False)

    def _plan(self) -> Job[_Batch]:
        fitted = self._fitting.result
        assert fitted is not None
        unfitted = set(fitted.unfitted)
        ready = [name for name in self._view.awaited if name not in unfitted]
        if ready or not self._view.awaited:
            return Job(partial(_batch, fitted, ready))
        return Job(partial(self._fit, fitted, self._view.awaited[:_REGIONS_AT_A_TIME]))

    def _fit(self, fitted: RegionFits, regions: list[str]) -> _Batch:
        self._may_start.wait(_HEAD_START_SECONDS)
        self._may_start.set()
        progress.report(0)  # it may have been abandoned while it waited
        return _batch(fitted, regions)

    def _accept(self, batch: _Batch) -> None:
        if batch.regions:
            self._view.add(batch.regions, batch.r)
        if self._view.awaited:
            self._pipeline.rerun(self._stage)
        else:
            self._when_complete()


def _batch(fitted: RegionFits, regions: list[str]) -> _Batch:
    fits = fitted.fits_of(regions)
    return _Batch(regions, fits.to_frame(reliable_only=True) if fits else pd.DataFrame())
