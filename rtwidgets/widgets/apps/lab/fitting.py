"""One run of the lab: an epidemic, and what each method made of it. Runs off the UI thread."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from rtwidgets.analysis.repetition import repeat
from rtwidgets.codegen.terms import Function, Term, call, called, given
from rtwidgets.core import progress
from rtwidgets.core.errors import InputError, attempt, plain_words
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator, pen_of
from rtwidgets.core.labels import method_labels
from rtwidgets.core.notes import Note, prefixed
from rtwidgets.core.pens import Pen, distinct_pens
from rtwidgets.simulate.simulation import Simulation
from rtwidgets.widgets.apps.lab.experiment import Experiment
from rtwidgets.widgets.controls.methods import with_contested_kept


@dataclass(frozen=True, eq=False)
class LabRun:
    """Each mapping goes by the methods' labels."""

    experiment: Experiment
    today: int | None
    times: int
    """How many epidemics were repeated; 0 for just the one."""
    epidemic: Term[Simulation] | None
    problem: str = ""
    """Why there is no epidemic. The curve must still be drawn, to be dragged back."""
    pens: Mapping[str, Pen] = field(default_factory=dict)
    fits: dict[str, Term[Estimate]] = field(default_factory=dict)
    repeats: dict[str, Term[pd.DataFrame]] = field(default_factory=dict)
    repeated: list[Estimator] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def failure_notes(self) -> list[Note]:
        return [
            prefixed(f"{label} has no estimate.", reason, "no_estimate")
            for label, reason in self.failures.items()
        ]


def run_experiment(
    experiment: Experiment, seed: int, today: int | None, starts: list[Estimator], times: int
) -> LabRun:
    simulate = Function("simulate", "seed", experiment.epidemic)
    epidemic: Term[Simulation] = called(simulate, seed).named("epidemic")
    try:
        tell = partial(experiment.told, simulation=epidemic.value)
    except InputError as error:
        return LabRun(experiment, today, 0, None, plain_words(error))
    labels = method_labels(starts)
    pens = dict(zip(labels, distinct_pens(list(map(pen_of, starts))), strict=True))
    run = LabRun(experiment, today, times, epidemic, pens=pens)
    cases = epidemic.attribute("cases") if today is None else epidemic.call("as_of", today)
    cases = cases.named("cases")

    def try_out(label: str, start: Estimator) -> None:
        method = with_contested_kept(tell, start, starts)
        if times:
            repeats = call(repeat, method, simulate, times)
            run.repeats[label] = repeats.known_to_be(repeats.value)
            run.repeated.append(method)
        else:
            fit = given(method).call(Estimator.fit, cases)
            aligned = fit.call(Estimate.aligned, epidemic.attribute("delay"))
            aligned.value.to_frame()  # a fault in its intervals must be this method's alone
            run.fits[label] = aligned

    for position, (label, start) in enumerate(zip(labels, starts, strict=True)):
        with progress.part(position, len(starts)):
            progress.report(0)  # so that Cancel also works between methods that never report
            if failure := attempt(partial(try_out, label, start)):
                run.failures[label] = plain_words(failure)
    return run
