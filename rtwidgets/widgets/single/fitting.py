"""What a page of one region asks to have fitted, and what comes back. Runs off the UI thread."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from rtwidgets.charts.estimates import all_assumptions
from rtwidgets.codegen.terms import Term, given
from rtwidgets.core import progress
from rtwidgets.core.cases import Cases, Counts, prepare
from rtwidgets.core.errors import attempt
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.lags import Delay
from rtwidgets.core.notes import Note
from rtwidgets.widgets.data.edits import LeftOutDays
from rtwidgets.widgets.data.tables import as_table, described
from rtwidgets.widgets.shell.provenance import Provenance


@dataclass(frozen=True, eq=False)
class FitRequest:
    cases: Counts | None
    """None where only `term` can give them."""
    imported: Counts | None
    estimators: Mapping[str, Estimator]
    edits: LeftOutDays
    delay: Delay | None = None
    """Given for a comparison, which is dated by infection."""
    provenance: Provenance = field(default_factory=Provenance)
    notes: tuple[Note, ...] = ()
    term: Term[Any] | None = None
    """How the cases were had, where that cannot be told from the cases themselves."""


@dataclass(frozen=True, eq=False)
class MethodFits:
    request: FitRequest
    whole: Cases
    """Before any days were left out."""
    table: Term[Any]
    """What is fitted, as a user would pass it."""
    cases: Term[Cases]
    terms: dict[str, Term[Estimate]] = field(default_factory=dict)
    """For each method, its estimate as it is shown. Those that failed would raise."""
    fits: dict[Estimator, Estimate] = field(default_factory=dict)
    failures: dict[str, Exception] = field(default_factory=dict)

    @property
    def successes(self) -> dict[str, Term[Estimate]]:
        return {key: term for key, term in self.terms.items() if key not in self.failures}

    @property
    def estimates(self) -> list[Estimate]:
        return [term.value for term in self.successes.values()]

    @cached_property
    def provenance(self) -> Provenance:
        return replace(self.request.provenance, assumptions=all_assumptions(self.estimates))

    def first(self) -> Term[Estimate]:
        """Raises what the first method raised, if none has an estimate."""
        if not self.successes:
            raise next(iter(self.failures.values()))
        return next(iter(self.successes.values()))


def fit_methods(request: FitRequest, previous: MethodFits | None) -> MethodFits:
    """Fit every estimator, reusing the previous fits whose inputs have not changed."""
    if previous and _has_same_cases(previous.request, request):
        fitted = MethodFits(request, previous.whole, previous.table, previous.cases)
        earlier_fits = previous.fits
    else:
        fitted, earlier_fits = _with_cases(request), {}
    delay = given(request.delay).named("delay")
    for position, (key, estimator) in enumerate(request.estimators.items()):
        method = given(estimator) if request.delay else given(estimator).named("method")
        fit = method.call(Estimator.fit, fitted.cases)
        if estimator in earlier_fits:
            fit = fit.known_to_be(earlier_fits[estimator])
        shown = fit.call(Estimate.aligned, delay) if request.delay else fit.named("estimate")
        fitted.terms[key] = shown
        with progress.part(position, len(request.estimators)):
            progress.report(0)  # so that Cancel also works between methods that never report
            result = attempt(partial(_with_intervals, fit))
        if isinstance(result, Exception):
            fitted.failures[key] = result
        else:
            fitted.fits[estimator] = result
    return fitted


def _with_intervals(fit: Term[Estimate]) -> Estimate:
    """They are worked out on demand, and can be the slow part, or the faulty one."""
    _ = fit.value.interval(), fit.value.prob_above_one
    return fit.value


def _has_same_cases(one: FitRequest, other: FitRequest) -> bool:
    same_term = one.cases is not None or one.term is other.term
    return (
        same_term
        and one.cases is other.cases
        and one.imported is other.imported
        and one.edits == other.edits
    )


def _with_cases(request: FitRequest) -> MethodFits:
    counts: Any = request.term.value if request.term else request.cases
    whole = prepare(counts, request.imported)
    table = request.term or described(as_table(counts, request.imported))
    edited = request.edits.applied_to(table, whole)
    cases = edited.known_to_be(prepare(edited.value) if request.edits else whole)
    return MethodFits(request, whole, edited, cases)
