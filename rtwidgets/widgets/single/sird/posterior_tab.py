"""The SIRD model's priors, and the posterior as far as it has been sampled."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import ipywidgets as ipw
import numpy as np
import pandas as pd

from rtwidgets.charts import shapes
from rtwidgets.charts.chart import Chart, Key, number_axis
from rtwidgets.charts.live.panel import LABELLED, ChartPanel
from rtwidgets.codegen.terms import call
from rtwidgets.core.arrays import Floats
from rtwidgets.core.estimator import parameters_of
from rtwidgets.core.notes import Note
from rtwidgets.core.pens import AMBER, GREY, Pen
from rtwidgets.core.table_content import TableContent
from rtwidgets.estimators.sird import SIRD
from rtwidgets.estimators.sird.priors import LOWER, MEAN, UPPER, priors
from rtwidgets.state_space.posterior import Posterior
from rtwidgets.widgets.elements.browser import SortableTable
from rtwidgets.widgets.elements.layout import Text, button, styled
from rtwidgets.widgets.shell.tab import TabView
from rtwidgets.widgets.single.sird.fitting import COLOUR, SIRDFit, draws_per_chain
from rtwidgets.widgets.single.sird.lazy_tab import LazyTab

_LABELS = {name: parameters_of(SIRD)[name].label for name in MEAN._fields}
_HEADING = "Parameter (90% intervals)"
_PRIOR_COLUMNS = {"prior": ("Prior", "{}"), "paper": ("Paper, for Belgium", "{}")}
_POSTERIOR_COLUMNS = {
    "here": ("Posterior", "{}"),
    "r_hat": ("R-hat", "{:.2f}"),
    "ess": ("Effective draws", "{:.0f}"),
}
_LENGTHS = {
    "A taste: ten seconds": 1000,
    "Rough: a minute": 8000,
    "Thorough: four minutes": 30_000,
}
_QUESTION = "What do these data say about the model's sixteen parameters?"
_TERMS = Note(
    "how_to_read",
    "The prior is what was thought plausible before these data, and the posterior is what is "
    "plausible after them. Two random searches, or chains, explore the posterior. The "
    "paper's column is for its own settings.",
)
_DIAGNOSTICS = (
    "An R-hat near 1 means that the chains agree. Neighbouring draws are alike, so the effective "
    "draws are how many independent ones they are worth."
)


@dataclass(frozen=True)
class PosteriorOptions:
    parameter: str


class PosteriorTab(LazyTab[PosteriorOptions]):
    title = "Prior and posterior"
    options = PosteriorOptions

    def __init__(self, sample: Callable[[int], None], use_means: Callable[[], None]) -> None:
        super().__init__()
        self._sample = sample
        self._use_means = button("Use the posterior means", "Set the sliders to them", use_means)
        self.own_controls["parameter"] = ipw.Dropdown(
            options=[(label, name) for name, label in _LABELS.items()], description="Parameter"
        )

    def _make_contents(self) -> Sequence[ipw.DOMWidget]:
        self.panels, self._table = {"density": ChartPanel(margin=LABELLED)}, SortableTable()
        return [self.panels["density"].figure, self._table]

    def sidebar(self, controls: Mapping[str, ipw.DOMWidget]) -> Sequence[ipw.DOMWidget]:
        length = ipw.Dropdown(options=list(_LENGTHS.items()), description="Length of the run")
        start = button("Sample", "Start or lengthen two chains", lambda: self._sample(length.value))
        hint = Text("rtw-small")
        hint.say("Cancelling keeps the draws so far. Sampling again adds to them.")
        buttons = [styled(each, "rtw-spaced") for each in (start, self._use_means)]
        return [self.own_controls["parameter"], length, *buttons, hint]

    def compute(self, fitted: SIRDFit, options: PosteriorOptions) -> TabView:
        charts = {"density": _densities(fitted, options.parameter)}
        prior = np.array([[each.median(), *each.interval(0.9)] for each in priors().values()])
        columns = {"prior": _ranges(prior), "paper": _ranges(np.c_[MEAN, LOWER, UPPER])}
        table = pd.DataFrame(columns, list(_LABELS.values()))
        if fitted.posterior is None:
            return TabView(
                f"{_QUESTION} Press Sample to find out. Until then, the other tabs take the "
                "sliders' values as known.",
                call(pd.DataFrame, {"value": {k: getattr(fitted.model, k) for k in _LABELS}}),
                charts,
                TableContent(table, _HEADING, _PRIOR_COLUMNS),
                [_TERMS],
            )
        posterior, found = fitted.posterior.value, fitted.posterior.call(Posterior.to_frame)
        table = table.assign(
            here=_ranges(found.value.to_numpy()[:, :3]),
            r_hat=found.value["r_hat"].array,
            ess=found.value["ess"].array,
        )
        notes = posterior.notes
        progress = (
            f"Each chain has {draws_per_chain(posterior):,} draws, and {posterior.acceptance:.0%} "
            "of steps were accepted."
        )
        answer = "Too early to say: press Sample again." if notes else _durations(found.value)
        return TabView(
            f"{_QUESTION} {answer}",
            found,
            charts,
            TableContent(table, _HEADING, _PRIOR_COLUMNS | _POSTERIOR_COLUMNS),
            [*notes, _TERMS, Note("sampling_progress", f"{progress} {_DIAGNOSTICS}")],
        )

    def draw(self, view: TabView, fitted: SIRDFit, options: PosteriorOptions) -> None:
        super().draw(view, fitted, options)
        self._use_means.disabled = fitted.posterior is None


def _durations(table: pd.DataFrame) -> str:
    rates = table.loc[["recovery_rate", "hospital_exit_rate"], ["mean", "upper", "lower"]]
    infectious, in_hospital = (
        "{:.0f} days (90%: {:.0f} to {:.0f})".format(*days) for days in 1 / rates.to_numpy()
    )
    return f"People stay infectious for {infectious}, and in hospital for {in_hospital}."


def _densities(fitted: SIRDFit, name: str) -> Chart:
    prior, chosen = priors()[name], getattr(fitted.model, name)
    draws = (
        fitted.posterior.value.draws[name].to_numpy() if fitted.posterior else np.array([chosen])
    )
    low = min(prior.ppf(0.02), draws.min(), chosen)
    high = max(prior.ppf(0.95), draws.max(), chosen)
    edges = np.linspace(low - 0.02 * (high - low), high + 0.02 * (high - low), 61)
    heights = [np.diff(prior.cdf(edges))]
    keys = [Key("Prior", Pen(GREY)), Key("Slider", Pen(AMBER), "upright")]
    drawn = [
        shapes.line((edges[1:] + edges[:-1]) / 2, heights[0], GREY),
        shapes.upright(chosen, 0, 1, AMBER),
    ]
    if fitted.posterior:
        heights.append(np.histogram(draws, edges)[0] / len(draws))
        drawn.insert(0, shapes.histogram(edges, heights[1], COLOUR))
        keys.append(Key("Posterior", Pen(COLOUR), "area"))
    axis, limits = number_axis(edges[0], edges[-1], _LABELS[name]), (0, 1.05 * np.max(heights))
    return Chart(axis, drawn, limits, "Density", keys, rows={0: ""}, height=210)


def _ranges(rows: Floats) -> list[str]:
    """Three significant digits, with no exponent."""
    texts = [
        [np.format_float_positional(x, 3, fractional=False, trim="-") for x in row] for row in rows
    ]
    return [f"{middle} ({lower} to {upper})" for middle, lower, upper in texts]
