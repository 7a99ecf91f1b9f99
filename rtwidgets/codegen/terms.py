"""A computation, described once: it gives both its value and the Python that would give it.

    study = call(rt.event_study, fits, dates["lockdown"], before=7).named("study")
    study.value    # an EventStudy, worked out when first asked for
    script(study)  # "... study = rt.event_study(fits, dates['lockdown'], before=7) ..."

Arguments may be other terms, plain values, or lists and dicts of either.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any, Generic, TypeVar, overload

Value = TypeVar("Value", covariant=True)
Other = TypeVar("Other")


class Term(Generic[Value]):
    """Each subclass is one form of Python, which `code.py` knows how to write."""

    @property
    def value(self) -> Value:
        # Not a cached_property: before Python 3.12 that has one lock for all instances.
        if "_value" not in vars(self):
            vars(self)["_value"] = self._compute()
        return vars(self)["_value"]

    def _compute(self) -> Value:
        raise NotImplementedError

    def named(self, name: str) -> "Term[Value]":
        """With a line of its own in the code."""
        return Named(name, self)

    def known_to_be(self, value: Other) -> "Term[Other]":
        """With the value that this very computation gave before, to save doing it again."""
        return Converted(self, lambda: value)

    def found_by(self, get: Callable[[], Other]) -> "Term[Other]":
        """With a quicker way to the same value, which is taken when it is first asked for."""
        return Converted(self, get)

    @overload
    def call(
        self, method: Callable[..., Other], /, *args: object, **kw: object
    ) -> "Term[Other]": ...
    @overload
    def call(self, method: str, /, *args: object, **kw: object) -> "Term[Any]": ...
    def call(self, method: Callable[..., Any] | str, /, *args: object, **kw: object) -> "Term[Any]":
        """Call a method. Giving it as `Estimator.fit`, and not as "fit", keeps the type."""
        return Call(self.attribute(getattr(method, "__name__", str(method))), args, kw)

    def attribute(self, name: str) -> "Term[Any]":
        return Attribute(self, name)

    def __getitem__(self, key: object) -> "Term[Any]":
        return Item(self, key)


def given(value: Other) -> Term[Other]:
    """A value that the code spells out."""
    return Given(value)


def collected(terms: object) -> Term[Any]:
    """A list or dict that holds terms."""
    return Given(terms)


def call(function: Callable[..., Other], /, *arguments: object, **keywords: object) -> Term[Other]:
    """Call a public function or class of rtwidgets, pandas or numpy."""
    return Call(Given(function), arguments, keywords)


def called(function: Term[Any], *arguments: object) -> Term[Any]:
    """Call a function that the code itself defines."""
    return Call(function, arguments, {})


def resolved(value: object) -> Any:
    """With each term inside it replaced by its value."""
    if isinstance(value, Term):
        return value.value
    if type(value) in (list, tuple):
        return type(value)(map(resolved, value))  # type: ignore[call-arg, call-overload]
    if type(value) is dict:
        return {key: resolved(each) for key, each in value.items()}
    return value


@dataclass(eq=False)
class Given(Term[Any]):
    content: object

    def _compute(self) -> Any:
        return resolved(self.content)


@dataclass(eq=False)
class Named(Term[Any]):
    name: str
    term: Term[Any]

    def _compute(self) -> Any:
        return self.term.value


@dataclass(eq=False)
class Converted(Term[Any]):
    term: Term[Any]
    get: Callable[[], object]

    def _compute(self) -> Any:
        return self.get()


@dataclass(eq=False)
class Call(Term[Any]):
    function: Term[Any]
    arguments: tuple[object, ...]
    keywords: dict[str, object]

    def _compute(self) -> Any:
        groups = (
            each.term.value if isinstance(each, Unpacked) else [resolved(each)]
            for each in self.arguments
        )
        return self.function.value(*chain.from_iterable(groups), **resolved(self.keywords))


@dataclass(eq=False)
class Unpacked(Term[Any]):
    """`*term`, among a call's arguments."""

    term: Term[Any]


@dataclass(eq=False)
class Attribute(Term[Any]):
    owner: Term[Any]
    name: str

    def _compute(self) -> Any:
        return getattr(self.owner.value, self.name)


@dataclass(eq=False)
class Item(Term[Any]):
    owner: Term[Any]
    key: object

    def _compute(self) -> Any:
        return self.owner.value[resolved(self.key)]


@dataclass(eq=False)
class Blanked(Term[Any]):
    """A copy of a Series or frame under a name, with `.loc[key]` made missing."""

    name: str
    table: Term[Any]
    key: object
    why: str

    def _compute(self) -> Any:
        copy = self.table.value.copy()
        copy.loc[self.key] = None
        return copy


@dataclass(eq=False)
class Function(Term[Any]):
    """A function of one argument, or of none if that is empty. `body` is given it as a term."""

    name: str
    argument: str
    body: Callable[[Term[Any]], Term[Any]]

    def _compute(self) -> Any:
        return lambda value=None: self.body(given(value)).value
