"""Many regions' cases, and the fits to them."""

import threading
from collections.abc import Iterable, Mapping
from functools import cached_property

import pandas as pd

from rtwidgets.analysis.regions import Fits, Outcome, fit_regions, gathered, outcomes_of, regions_of
from rtwidgets.codegen.terms import Term, call, given, resolved
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator, pen_of, takes_holidays
from rtwidgets.datasets import info
from rtwidgets.widgets.data.sources import Source

_FITS_KEPT = 3  # a method, the one it is compared with, and the one before


class FitCache:
    """The last few fits to one data set, kept so that going back to a method costs nothing."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._kept: dict[Estimator, RegionFits] = {}
        self._lock = threading.Lock()

    def fitted(self, estimator: Estimator) -> "RegionFits":
        with self._lock:
            fitted = self._kept.pop(estimator, None)
            fitted = fitted or RegionFits(self, estimator, self._calendars(estimator))
            self._kept = dict([*self._kept.items(), (estimator, fitted)][-_FITS_KEPT:])
        return fitted

    def _calendars(self, estimator: Estimator) -> dict[str, object]:
        """A data set's regions have their own holidays, unless the user has given some for all."""
        dataset = self.source.info
        if dataset and takes_holidays(estimator) and dataset.holidays(dataset.region):
            return {"holidays": call(info, dataset.name).attribute("holidays")}
        return {}


class RegionFits:
    """One method's fits. A region is fitted when it is first asked for, so ask in a job."""

    def __init__(self, cache: FitCache, estimator: Estimator, calendars: dict[str, object]) -> None:
        self.cache, self.source, self.estimator = cache, cache.source, estimator
        self.calendars = calendars
        """The keyword that gives each region its own holidays, if it has any."""
        self.regions = regions_of(cache.source.frame)
        self._outcomes: dict[str, Outcome] = {}
        every = call(fit_regions, given(estimator).named("method"), cache.source.cases, **calendars)
        self.fits = every.found_by(lambda: self.fits_of(self.regions)).named("fits")

    @property
    def unfitted(self) -> list[str]:
        return [name for name in self.regions if name not in self._outcomes]

    def fits_of(self, names: Iterable[str]) -> Fits:
        """Of those that are regions. What is finished is kept, even if the rest is cancelled."""
        wanted = set(names)
        if due := {name: self.regions[name] for name in self.unfitted if name in wanted}:
            holidays = resolved(self.calendars.get("holidays"))
            for name, outcome in outcomes_of(self.estimator, due, None, False, holidays):
                self._outcomes[name] = outcome
        return gathered({name: self._outcomes[name] for name in self.regions if name in wanted})

    def fits_for(self, names: Iterable[str]) -> Term[Fits]:
        """`fits`, for a computation that reads only these regions once it has found them all."""
        wanted = set(names)
        some = self.fits_of(wanted)
        return self.fits.known_to_be(some) if wanted and len(some) == len(wanted) else self.fits

    @property
    def companions(self) -> Mapping[str, Term[pd.DataFrame]]:
        return self.source.companions

    def companion(self, name: str) -> Term[pd.DataFrame]:
        if name not in self.companions:
            raise InputError(f"There are no {name} data for these regions.")
        return self.companions[name]

    @property
    def colour(self) -> str:
        return pen_of(self.estimator).colour

    @cached_property
    def all_r(self) -> Term[pd.DataFrame]:
        return self.fits.call(Fits.to_frame)

    @cached_property
    def reliable_r(self) -> Term[pd.DataFrame]:
        return self.fits.call(Fits.to_frame, reliable_only=True)

    @cached_property
    def total(self) -> Term[Estimate]:
        """The fit to all the regions' cases together. It is made when first needed."""
        return given(self.estimator).call(Estimator.fit, self.source.total)
