"""The base of every method.

What the package needs to know of a method is read by the functions below, and is not a member of
the class, where it would take a name that a user's parameter may have.
"""

import dataclasses
import datetime as dt
import inspect
import textwrap
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Self, dataclass_transform, get_type_hints
from zlib import crc32

import numpy as np

from rtwidgets.core import progress
from rtwidgets.core.cases import Cases, Counts, prepare
from rtwidgets.core.errors import InputError, known, unknown
from rtwidgets.core.estimate import Estimate, as_computed, revised
from rtwidgets.core.fault_marks import with_faults_marked
from rtwidgets.core.holidays import Holidays
from rtwidgets.core.lags import MAX_LAG, Delay, FittedLags, GenerationTime, Lags
from rtwidgets.core.parameters import (
    OUTBREAK_SIZES,
    OutbreakSize,
    Parameter,
    ParameterValue,
    Role,
    with_roles,
)
from rtwidgets.core.pens import SPARE_PENS, Pen
from rtwidgets.core.provisional import ProvisionalCases, fit_provisional
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.sampled_lags import widened_by
from rtwidgets.core.views import View

_HELP_WIDTH = 80  # with its indent, help() still fits a terminal
# The mass beyond is exp(-20), or less.
_MEANS_IN_A_GEOMETRIC_TAIL = 20


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Estimator:
    """An immutable set of keyword parameters, with a `fit`.

    A subclass declares its parameters as annotated attributes and implements `estimate`::

        class Ratio(rt.Estimator):
            lag: int = rt.parameter(5, min=1, max=20, help="Days between generations.")

            def estimate(self, cases):
                counts = pd.Series(cases.counts)
                return rt.Estimate(cases, counts / counts.shift(self.lag))

    `rt.check_estimator(Ratio)` tries it on awkward cases.
    """

    title: ClassVar[str]
    """The method's name in menus and legends. The class's name unless set."""
    pen: ClassVar[Pen | None] = None
    """The method's line on every chart. One is picked for it unless set."""
    takes_imported: ClassVar[bool] = False
    """Whether `estimate` makes use of `cases.imported`."""
    takes_samples: ClassVar[bool] = False
    """Whether `estimate` allows for `generation.samples` itself. If not, `fit` refits for them."""
    _docstring: ClassVar[str] = ""
    _parameters: ClassVar[Mapping[str, Parameter]] = MappingProxyType({})

    def __init_subclass__(cls) -> None:
        cls.title = vars(cls).get("title", cls.__name__)
        cls._docstring = inspect.cleandoc(cls.__doc__ or "")  # before dataclass invents one
        dataclasses.dataclass(cls, init=False, repr=False, frozen=True)
        hints, fields = get_type_hints(cls), dataclasses.fields(cls)  # type: ignore[arg-type]
        declared = with_roles([Parameter.of(field, hints[field.name]) for field in fields])
        cls._parameters = MappingProxyType({each.name: each for each in declared})
        cls.__doc__ = "\n\n".join(filter(None, [cls._docstring, parameter_help(cls)]))
        cls.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [
                inspect.Parameter(each.name, inspect.Parameter.KEYWORD_ONLY, default=each.default)
                for each in declared
            ]
        )

    def __init__(self, **values: Any) -> None:
        for name in values.keys() - self._parameters.keys():
            raise unknown(f"{type(self).__name__} parameter", name, self._parameters)
        for name, declared in self._parameters.items():
            object.__setattr__(self, name, declared.validate(values.get(name, declared.default)))

    def fit(self, cases: Counts | ProvisionalCases, imported: Counts | None = None) -> Estimate:
        """Estimate R from new cases: a Series, one-column frame, list or array.

        The index holds dates or day numbers, daily or weekly. NaN means not reported. `imported`
        holds cases infected elsewhere, which `cases` then leaves out; a frame with the columns
        "local" and "imported" gives both. The intervals include the uncertainty of a nowcast, and
        that of a generation time or delay from `rt.fit_interval`.

        Days that rest on a backlog, a silence or a fall in the last reports are marked unreliable.
        Set `cases.attrs["complete"] = True` to have such a fall believed. Counts that look like
        running totals are refused, unless a reader or `cases.attrs["cumulative"] = False` says that
        they are new cases.
        """
        uncertain = _uncertain_lags(self)
        with progress.part(0, 2 if uncertain else 1):
            if isinstance(cases, ProvisionalCases):
                estimate = fit_provisional(lambda counts: self._fit_once(counts, imported), cases)
            else:
                estimate = self._fit_once(cases, imported)

        def refit(name: str, lags: Lags) -> Estimate:
            return self.replace(**{name: lags}).estimate(estimate.cases)

        with progress.part(1, 2):
            return widened_by(estimate, uncertain, refit)

    def _fit_once(self, cases: Counts, imported: Counts | None) -> Estimate:
        prepared = prepare(cases, imported)
        if prepared.imported.any() and not self.takes_imported:
            raise InputError(
                f"{self.title} cannot tell imported cases from local ones. "
                "Add them to the cases, or leave them out."
            )
        result = self.estimate(prepared)
        if not isinstance(result, Estimate):
            raise TypeError(f"{type(self).__name__}.estimate must return an rt.Estimate.")
        if np.isnan(as_computed(result).point).all():
            raise InputError(f"{self.title} gives no estimate on any day: the cases are too few.")
        stated = [each for each in _values_in_role(self, "completeness") if isinstance(each, tuple)]
        diagnosis = diagnose(prepared, next(filter(None, stated), ()))
        return with_faults_marked(
            revised(result, estimator=self), diagnosis, self.growth_relation()
        )

    def estimate(self, cases: Cases) -> Estimate:
        """Run the method on validated cases. Subclasses implement this; users call `fit`."""
        raise NotImplementedError(f"{type(self).__name__} must implement estimate(self, cases).")

    def explanatory_view(self, estimate: Estimate) -> View:
        """What to draw with the cases, to show how the method reached an estimate."""
        return View()

    def growth_relation(self) -> GenerationTime | float | None:
        """What ties R to the growth rate: a generation time, or an SIR model's days infectious.

        By default, the parameter with the role "generation", if there is one.
        """
        assumed = _values_in_role(self, "generation")
        tables = [each for each in assumed if isinstance(each, GenerationTime)]
        days = [each for each in assumed if isinstance(each, int | float) and each >= 1]
        return tables[0] if tables else days[0] if days else None

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed."""
        return type(self)(**{**values_of(self), **changes})

    def adapted_to(
        self,
        generation: GenerationTime | FittedLags | None = None,
        delay: Delay | FittedLags | None = None,
        *,
        days_infectious: float | None = None,
        outbreak: OutbreakSize | None = None,
        holidays: str | Iterable[str | dt.date] | None = None,
    ) -> Self:
        """A copy that assumes this generation time and delay, as far as its parameters allow.

        A parameter that has one of those roles but is a number takes the mean, in days, or
        `days_infectious` in place of the generation time's. `outbreak`, "small", "medium" or
        "large", sets the thresholds on the number of cases. `holidays` is a country code or dates;
        "" clears them.
        """
        days_off = None if holidays is None else Holidays.of(holidays)
        if outbreak is not None:
            known("size of outbreak", outbreak, OUTBREAK_SIZES)
        lags = {
            role: Parameter(role, kind, None).validate(given)
            for role, kind, given in (
                ("generation", GenerationTime, generation),
                ("delay", Delay, delay),
            )
            if given is not None
        }
        changes: dict[str, ParameterValue] = {}
        for name, declared in self._parameters.items():
            if declared.role == "generation" and declared.is_number and days_infectious is not None:
                changes[name] = declared.nearest(days_infectious)
            elif declared.role in lags:
                changes[name] = declared.standing_for(lags[declared.role])
            elif declared.role == "holidays" and days_off is not None:
                changes[name] = days_off
            elif declared.by_outbreak and outbreak is not None:
                changes[name] = declared.by_outbreak.get(outbreak, declared.default)
        return self.replace(**changes)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in changed_values(self).items())
        return f"{type(self).__name__}({arguments})"


EstimatorOrClass = Estimator | type[Estimator]


def parameters_of(method: EstimatorOrClass) -> Mapping[str, Parameter]:
    return method._parameters


def values_of(method: Estimator) -> dict[str, ParameterValue]:
    return {name: getattr(method, name) for name in method._parameters}


def changed_values(method: Estimator) -> dict[str, ParameterValue]:
    """The parameters that differ from their defaults."""
    declared = method._parameters
    return {k: value for k, value in values_of(method).items() if value != declared[k].default}


def _values_in_role(method: Estimator, role: Role) -> list[ParameterValue]:
    return [getattr(method, name) for name, each in method._parameters.items() if each.role == role]


def _uncertain_lags(method: Estimator) -> dict[str, Lags]:
    """Return the parameters whose uncertainty `estimate` ignores. `fit` refits to add it."""
    return {
        name: value
        for name, value in values_of(method).items()
        if isinstance(value, Lags)
        and value.samples is not None
        and not (method.takes_samples and isinstance(value, GenerationTime))
    }


def assumed_generation(method: Estimator) -> GenerationTime | None:
    """The method's generation time. A number of days stands for the SIR model's geometric one."""
    days = method.growth_relation()
    if days is None or isinstance(days, GenerationTime):
        return days
    weights = (1 - 1 / days) ** np.arange(min(round(_MEANS_IN_A_GEOMETRIC_TAIL * days), MAX_LAG))
    return GenerationTime.from_pmf(np.r_[0, weights / weights.sum()])


def takes_holidays(method: Estimator) -> bool:
    """Whether it can allow for holidays, and has been given none."""
    return _values_in_role(method, "holidays") == [""]


def description_of(method: EstimatorOrClass) -> str:
    """The first line of its docstring."""
    return method._docstring.partition("\n")[0]


def pen_of(method: EstimatorOrClass | None) -> Pen:
    """The same pen for a method on every chart."""
    if method is not None and isinstance(method.pen, Pen):
        return method.pen
    return SPARE_PENS[crc32((method.title if method else "").encode()) % len(SPARE_PENS)]


def parameter_help(method: EstimatorOrClass) -> str:
    """For `help`: each parameter, what it means and what it takes."""
    entries = []
    for name, declared in method._parameters.items():
        text = f"{declared.help or declared.label + '.'} Takes {declared.expectation}."
        lines = textwrap.wrap(text, _HELP_WIDTH, break_on_hyphens=False)
        entries += [f"{name} = {declared.default!r}", *(f"    {line}" for line in lines)]
    return "\n".join(entries)
