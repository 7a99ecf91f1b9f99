"""The page that fits an interval to pairs, and shows the R that follows."""

from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any, cast

import ipywidgets as ipw
import pandas as pd
import traitlets

from rtwidgets.analysis.intervals.fit import as_pairs, fit_interval, time_of
from rtwidgets.analysis.intervals.interval import Interval, assumptions_of
from rtwidgets.analysis.intervals.truncation import cut_short, ends_of_observation
from rtwidgets.charts.intervals import family_title
from rtwidgets.codegen.terms import Term, call, given
from rtwidgets.core.cases import Counts
from rtwidgets.core.days import Calendar
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.families import FAMILIES
from rtwidgets.core.pairs import origin_of
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import BUILT_IN
from rtwidgets.readers.pairs import read_pairs
from rtwidgets.widgets.apps.intervals.pairs_tabs import CutShortTab, IntervalFitTab, PairsFit, RTab
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.page import DataOffer, DataPage, datasets_where, with_stand_in
from rtwidgets.widgets.data.sources import OWN, Source, own_source
from rtwidgets.widgets.data.tables import as_table
from rtwidgets.widgets.data.upload import OF_CASES, UploadReader
from rtwidgets.widgets.elements.binding import Binding
from rtwidgets.widgets.elements.layout import fold
from rtwidgets.widgets.shell.page import HasTabBar
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.tab import Tab

_BEST = "best"
_FAMILY = Parameter(
    "family",
    str,
    _BEST,
    (_BEST, *FAMILIES),
    label="Family",
    help="The shape of the distribution.",
    captions=("The best, by AIC", *map(family_title, FAMILIES)),
)
_GROWTH_RATE = Parameter(
    "growth_rate",
    float,
    0.0,
    label="Growth rate, a day",
    help="While cases grow, the first event is likelier late in its window.",
    min=-1,
    max=1,
    slider=(-0.3, 0.3),
    step=0.01,
)
_METHODS = {method.__name__: method for method in BUILT_IN}
_METHOD = Parameter(
    "method",
    str,
    "Cori",
    tuple(_METHODS),
    label="Method",
    captions=tuple(method.title for method in BUILT_IN),
)
# For each data set of pairs: cases of the same disease, and when observation ended.
_GOES_WITH: dict[str, tuple[str, str, str | None]] = {
    "covid19_pairs": ("jhu_cases_2020", "Korea, South", "2020-02-11"),
    "flu2009_pairs": ("flu2009", "", None),
    "simulated_pairs": ("simulated", "", "2025-02-14"),
}
_DAYS_AFTER_THE_LAST_PAIR = 10
_PAIRS = DataOffer(
    datasets_where(lambda each: each.holds == "pairs"),
    with_stand_in("simulated_pairs"),
    UploadReader(read_pairs, "pairs", "Upload pairs"),
    "pairs_dataset",
    "Pairs",
)
_CASES = DataOffer(
    datasets_where(lambda each: each.counted),
    with_stand_in("simulated"),
    OF_CASES._replace(button="Upload cases"),
    label="Cases",
)


class IntervalWidget(HasTabBar, DataPage[PairsFit]):
    """Pairs under their fitted curves, what a late or early end of observation does, and R.

    `pairs` is a data set's name, or a frame from `rt.read_pairs`. `cases` are those of the same
    outbreak. The other keywords are those of `rt.fit_interval`.
    """

    pairs_dataset = traitlets.Unicode(help='The name of a data set of pairs, or "own" for yours.')
    dataset = traitlets.Unicode(help="The same for the cases from which R is estimated.")
    region = traitlets.Unicode(help="The column of those cases.")
    observed_until = traitlets.Any(None, help="When observation ended; None if no pair was missed.")
    family = ParameterTrait(_FAMILY)
    growth_rate = ParameterTrait(_GROWTH_RATE)
    method = ParameterTrait(_METHOD)

    def __init__(
        self,
        pairs: str | pd.DataFrame = "covid19_pairs",
        cases: Counts | None = None,
        *,
        family: str | None = None,
        observed_until: float | str | None = None,
        growth_rate: float = 0,
    ) -> None:
        first_pairs = pairs if isinstance(pairs, str) else _own_pairs(pairs)
        first_cases = "simulated" if cases is None else own_source(_as_frame(cases))
        self._adopted: Source | None = None
        self._cut_short: tuple[object, Term[pd.DataFrame]] | None = None
        super().__init__()
        self._pairs = self._add_data(_PAIRS, first_pairs, self._adopt_pairs)
        self._data = self._add_data(_CASES, first_cases, self._adopt)
        self.family, self.growth_rate = family or _BEST, growth_rate
        self.observed_until = observed_until
        self._make_controls()
        self.observe(self._refit, ["observed_until", "family", "growth_rate", "method"])
        self._open()

    @property
    def interval(self) -> Interval:
        """The fit on screen. Waits for it."""
        return self._newest_fit().interval.value

    @property
    def estimate(self) -> Estimate:
        """R from the cases, with that interval as the generation time."""
        return self._newest_fit().estimate.value

    def __repr__(self) -> str:
        return f"IntervalWidget({self.pairs_dataset!r}, family={self.family!r})"

    def _make_controls(self) -> None:
        box = ipw.Checkbox(description="The outbreak was still going on", indent=False)
        self._is_cut = Binding(box, self._cut_or_not)
        self._end = Binding(ipw.IntSlider(readout=False), self._end_observation)
        of_cases = [self._data.menu, self._region_menu, *self._data.upload_controls]
        r_tab = RTab([*of_cases, bound_control(self, _METHOD)])
        tabs: list[Tab[PairsFit, Any]] = [IntervalFitTab(), CutShortTab(), r_tab]
        self._sidebar.children = [
            *(self._pairs.menu, self._pairs.credit, *self._pairs.upload_controls),
            *(bound_control(self, _FAMILY), box, self._end.control, *self._add_tabs(tabs)),
            fold("More settings", bound_control(self, _GROWTH_RATE)),
        ]

    def _link_fields(self) -> Iterator[LinkField]:
        yield from self._data_link_fields()
        yield from link_fields(self, "observed_until", "family", "growth_rate", "method")
        yield from self._look_fields()

    def _remade(self, *arguments: object, **keywords: object) -> Term[Any]:
        cases = [self._data.remade_from()] if self.dataset == OWN else []
        return super()._remade(*cases, *arguments, **keywords)

    def _provenance(self, fitted: PairsFit) -> Provenance:
        return replace(fitted.pairs.provenance, assumptions=assumptions_of(fitted.interval.value))

    @traitlets.validate("pairs_dataset")
    def _valid_pairs(self, proposal: traitlets.Bunch) -> str:
        return self._choosers["pairs_dataset"].valid_name(proposal.value)

    @traitlets.validate("observed_until")
    def _valid_end(self, proposal: traitlets.Bunch) -> float | str | None:
        """Whether it suits the pairs is for the fit to say."""
        if isinstance(proposal.value, Real):
            return float(proposal.value)
        return None if proposal.value is None else str(proposal.value)[:10]

    def _adopt_pairs(self, source: Source) -> None:
        is_first, self._adopted, info = self._adopted is None, source, source.info
        cases, _, end = _GOES_WITH[info.name] if info else (self.dataset, "", None)
        if self.dataset != OWN:
            self.dataset = cases
        if not is_first or self.observed_until is None:
            self.observed_until = end
        first, last = ends_of_observation(source.frame)
        slider = self._end.control
        slider.min, slider.max = min(slider.min, first), max(slider.max, last)
        self._end.show(last)  # first, or a narrower range would move it, as if the user had
        slider.min, slider.max = first, last + _DAYS_AFTER_THE_LAST_PAIR

    def _preferred_regions(self, source: Source) -> list[str]:
        info = self._pairs.source.info
        return [self.region, *([_GOES_WITH[info.name][1]] if info else [])]

    def _cut_or_not(self, is_cut: bool) -> None:
        if is_cut:
            self._end_observation(self._end.control.value)
        else:
            self.observed_until = None

    def _end_observation(self, time: int) -> None:
        day = self._date_ending_at(time)
        self.observed_until = time if day is None else str(Calendar(dated=True).label(day))

    def _date_ending_at(self, time: int) -> int | None:
        origin = origin_of(self._adopted.frame) if self._adopted else None
        return None if origin is None else origin + time - 1

    def _show_end_of_observation(self, pairs: Source) -> None:
        self._is_cut.show(self.observed_until is not None)
        self._end.control.description = "End of observation: none"
        if self.observed_until is not None:
            time = round(time_of(self.observed_until, pairs.frame))
            day = self._date_ending_at(time)
            when = f"time {time}" if day is None else Calendar(dated=True).words(day)
            self._end.show(time)
            self._end.control.description = f"Observed until {when}"

    def _fit_job(self) -> Job[PairsFit]:
        pairs, cases = self._pairs.source, self._data.source
        self._show_end_of_observation(pairs)
        model = {"family": self.family} if self.family != _BEST else {}
        model |= {"growth_rate": self.growth_rate} if self.growth_rate else {}
        cut = {} if self.observed_until is None else {"observed_until": self.observed_until}
        interval = call(fit_interval, pairs.cases, **model, **cut).named("interval")
        if not self._cut_short or self._cut_short[0] != (pairs, model):
            self._cut_short = (pairs, model), call(cut_short, pairs.cases, **model)
        method = _METHODS[self.method]()
        method = cases.info.adapt(method, self.region) if cases.info else method
        fitted = PairsFit(
            pairs, self.observed_until, interval, self._cut_short[1], cases, self.region, method
        )

        def fit() -> PairsFit:
            _ = interval.value
            return fitted

        return Job(fit, "Fitting the pairs…")


def _own_pairs(pairs: pd.DataFrame) -> Source:
    return Source("Your pairs", given(as_pairs(pairs).copy()), is_spelt_out=True)


def _as_frame(cases: Counts) -> pd.DataFrame:
    if isinstance(cases, pd.DataFrame):
        return cases.copy()
    series = cast("pd.Series[float]", as_table(cases, None))
    return series.to_frame(str(series.name or "Cases"))
