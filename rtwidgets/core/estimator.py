"""The base of every method."""

import dataclasses
import inspect
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Self, dataclass_transform, get_type_hints

import numpy as np

from rtwidgets.core.cases import Cases, prepare
from rtwidgets.core.errors import InputError, unknown
from rtwidgets.core.estimate import Estimate
from rtwidgets.core.parameters import Parameter


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Estimator:
    """An immutable set of keyword parameters, with a `fit`.

    A subclass declares its parameters as annotated attributes and implements `estimate`::

        class Ratio(rt.Estimator):
            lag: int = rt.parameter(5, min=1, max=20, help="Days between generations.")

            def estimate(self, cases):
                counts = pd.Series(cases.counts)
                return rt.Estimate(cases, counts / counts.shift(self.lag))
    """

    title: ClassVar[str]
    """The method's name in menus and legends. The class's name unless set."""
    takes_imported: ClassVar[bool] = False
    """Whether `estimate` makes use of `cases.imported`."""
    _docstring: ClassVar[str]
    _parameters: ClassVar[Mapping[str, Parameter]] = MappingProxyType({})

    def __init_subclass__(cls) -> None:
        cls.title = vars(cls).get("title", cls.__name__)
        cls._docstring = cls.__doc__ or ""  # before dataclass invents one
        declared: Any = dataclasses.dataclass(cls, init=False, repr=False, frozen=True)
        hints = get_type_hints(cls)
        fields = dataclasses.fields(declared)
        cls._parameters = MappingProxyType({f.name: Parameter.of(f, hints[f.name]) for f in fields})
        cls.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [
                inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default)
                for f in fields
            ]
        )

    def __init__(self, **values: Any) -> None:
        for name in values.keys() - self._parameters.keys():
            raise unknown(f"{type(self).__name__} parameter", name, self._parameters)
        for name, declared in self._parameters.items():
            object.__setattr__(self, name, declared.validate(values.get(name, declared.default)))

    def fit(self, cases: Any, imported: Any = None) -> Estimate:
        """Estimate R from new cases: a Series, one-column frame, list or array.

        The index holds dates or day numbers, daily or weekly. NaN means not reported. `imported`
        holds cases infected elsewhere, which `cases` then leaves out; a frame with the columns
        "local" and "imported" gives both.
        """
        prepared = prepare(cases, imported)
        if prepared.imported.any() and not self.takes_imported:
            raise InputError(
                f"{self.title} cannot tell imported cases from local ones. "
                "Add them to the cases, or leave them out."
            )
        result = self.estimate(prepared)
        if not isinstance(result, Estimate):
            raise TypeError(f"{type(self).__name__}.estimate must return an rt.Estimate.")
        if np.isnan(result._r).all():
            raise InputError(f"{self.title} gives no estimate on any day: the cases are too few.")
        return result._with(estimator=self)

    def estimate(self, cases: Cases) -> Estimate:
        """Run the method on validated cases. Subclasses implement this; users call `fit`."""
        raise NotImplementedError(f"{type(self).__name__} must implement estimate(self, cases).")

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed."""
        return type(self)(**{**self._values(), **changes})

    @classmethod
    def _description(cls) -> str:
        return cls._docstring.strip().partition("\n")[0]

    @classmethod
    def _accepted(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values that this method has a parameter for, moved into its valid range."""
        declared = cls._parameters
        return {k: declared[k].nearest(v) for k, v in values.items() if k in declared}

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._parameters}

    def _changed(self) -> dict[str, Any]:
        """The parameters that differ from their defaults."""
        return {k: v for k, v in self._values().items() if v != self._parameters[k].default}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._changed().items())
        return f"{type(self).__name__}({arguments})"
