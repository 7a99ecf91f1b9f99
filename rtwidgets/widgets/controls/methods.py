"""An app's methods, each with its own settings and controls."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import ipywidgets as ipw
import traitlets

from rtwidgets.core.errors import InputError, known
from rtwidgets.core.estimator import Estimator, changed_values, parameters_of, values_of
from rtwidgets.core.labels import differing_parameters, method_labels
from rtwidgets.core.parameters import Parameter
from rtwidgets.estimators import BUILT_IN, Method, as_estimator, method_named
from rtwidgets.widgets.controls.parameters import parameter_controls
from rtwidgets.widgets.controls.traits import LinkField, add_parameter_traits, link_fields
from rtwidgets.widgets.elements.layout import fold, set_visible

Value = TypeVar("Value")
Adapter = Callable[[Estimator], Estimator]
_LAG_ROLES = ("generation", "delay")


class ByMethod(dict[str, Value]):
    """Keyed by class name, or as in "Cori (window=3)" where there are several of a class.

    The class name alone then stands for the last of them.
    """

    def __missing__(self, name: str) -> Value:
        if key := self.key_for(name):
            return self[key]
        raise KeyError(name)

    def key_for(self, name: str) -> str | None:
        keys = [key for key in self if name in (key, key.partition(" ")[0])]
        return keys[-1] if keys else None


def own_methods(estimators: Iterable[Method], chosen: Iterable[Method]) -> list[Estimator]:
    """A user's `estimators`, and then any chosen method that would not otherwise be on offer."""
    own = list(map(as_estimator, estimators))
    for method in chosen:
        is_offered_class = method in (*BUILT_IN, *map(type, own))
        if not (isinstance(method, str) or is_offered_class or method in own):
            own.append(as_estimator(method))
    return own


def on_offer(own: Iterable[Estimator]) -> ByMethod[Estimator]:
    """The built-in methods and a user's own, which replace any built-in one of the same name."""
    by_class: dict[str, list[Estimator]] = {method.__name__: [] for method in BUILT_IN}
    for estimator in dict.fromkeys(own):
        by_class.setdefault(type(estimator).__name__, []).append(estimator)
    for method in BUILT_IN:
        by_class[method.__name__] = by_class[method.__name__] or [method()]
    starts = [estimator for estimators in by_class.values() for estimator in estimators]
    keys = method_labels(starts, [type(estimator).__name__ for estimator in starts])
    return ByMethod(zip(keys, starts, strict=True))


def method_key(offered: ByMethod[Estimator], method: Method) -> str:
    """The key of an offered method, given as a name, a class or an instance."""
    if isinstance(method, str):
        name = method
        if not offered.key_for(name):
            with suppress(InputError):  # the error below lists the user's own methods too
                name = method_named(name).__name__
    elif isinstance(method, type):
        name = method.__name__
    else:
        estimator = as_estimator(method)
        name = next((key for key, start in offered.items() if start == estimator), repr(estimator))
    return offered.key_for(name) or known("method", name, offered)


def captions_of(offered: Mapping[str, Estimator]) -> dict[str, str]:
    return dict(zip(offered, method_labels(list(offered.values())), strict=True))


def with_contested_kept(
    adapt: Adapter, method: Estimator, others: Sequence[Estimator]
) -> Estimator:
    """Adapt a method, but not in what sets it apart from others of its class."""
    contested = differing_parameters(method, others)
    return adapt(method).replace(**{name: getattr(method, name) for name in contested})


class MethodSettings(traitlets.HasTraits):
    """One method's parameters, as traits. Those that it shares are the app's, by another name."""

    def __init__(
        self, start: Estimator, others: Sequence[Estimator], app: traitlets.HasTraits | None
    ) -> None:
        super().__init__()
        contested = differing_parameters(start, others)
        declared = parameters_of(start).values()
        following = [p for p in declared if p.role in _LAG_ROLES and p.name not in contested]
        self._start, self._app = start, app
        self._shared = {p.name: str(p.role) for p in following if app and not p.is_number}
        self._set_by_comparison = [p.name for p in following if p.is_number]
        # What the user gave on purpose is theirs, and no data set replaces it.
        self._pinned = {*changed_values(start), *contested}
        self._own: list[Parameter] = [p for p in declared if p.name not in self._shared]
        add_parameter_traits(self, start, self._own)

    def __getattr__(self, name: str) -> Any:
        if role := vars(self).get("_shared", {}).get(name):
            return getattr(self._app, role)
        raise AttributeError(f"There is no parameter {name!r}.")

    def __setattr__(self, name: str, value: object) -> None:
        if role := vars(self).get("_shared", {}).get(name):
            setattr(self._app, role, value)
        else:
            super().__setattr__(name, value)

    def _estimator(self) -> Estimator:
        return self._start.replace(**{k: getattr(self, k) for k in parameters_of(self._start)})


class Methods:
    """With `sharing`, they all take that app's `generation` and `delay` traits for their own."""

    def __init__(self, own: list[Estimator], sharing: traitlets.HasTraits | None = None) -> None:
        self.own = own
        self.starts = on_offer(self.own)
        self.captions = captions_of(self.starts)
        every = list(self.starts.values())
        self.settings = ByMethod(
            (key, MethodSettings(start, every, sharing)) for key, start in self.starts.items()
        )
        self._sharing = sharing

    def key(self, method: Method) -> str:
        return method_key(self.starts, method)

    def given_lags(self, key: str) -> dict[str, object]:
        """The lags that the user gave this method, by the names of the app's shared traits."""
        shared, given = self.settings[key]._shared, changed_values(self.starts[key])
        return {role: given[name] for name, role in shared.items() if name in given}

    def observe(self, on_change: Callable[..., None]) -> None:
        for settings in self.settings.values():
            settings.observe(on_change)

    def shares(self, key: str, role: str) -> bool:
        return role in self.settings[key]._shared.values()

    def estimator(self, key: str, comparing: bool = False) -> Estimator:
        """In a comparison, numbers that stand for a shared lag follow from it too."""
        settings = self.settings[key]
        estimator = settings._estimator()
        if not (comparing and settings._set_by_comparison):
            return estimator
        adapted = estimator.adapted_to(*(getattr(self._sharing, role) for role in _LAG_ROLES))
        return estimator.replace(**{k: getattr(adapted, k) for k in settings._set_by_comparison})

    def assume(self, adapt: Adapter, unless_changed_from: Adapter | None = None) -> None:
        """Give every method a data set's assumptions, perhaps sparing what the user has changed."""
        spare = unless_changed_from
        wanted = []
        for settings in self.settings.values():
            current = settings._estimator()
            now, before = values_of(current), values_of(spare(current) if spare else current)
            for name, value in values_of(adapt(current)).items():
                is_free = name in settings._shared or name not in settings._pinned
                if is_free and value != now[name] == before[name]:
                    wanted.append((settings, name, value))
        for settings, name, value in wanted:  # only now, since a shared one changes them all
            setattr(settings, name, value)

    def link_fields(self, key: str) -> Iterator[LinkField]:
        settings = self.settings[key]
        return link_fields(settings, *(parameter.name for parameter in settings._own), owner=key)

    def menu(self, app: traitlets.HasTraits, trait: str, label: str = "Method") -> ipw.Dropdown:
        """Bound to a trait that holds one of the keys."""
        options = [(caption, key) for key, caption in self.captions.items()]
        menu = ipw.Dropdown(options=options, description=label)
        traitlets.link((app, trait), (menu, "value"))
        return menu


def tick_boxes(
    app: traitlets.HasTraits, trait: str, captions: Mapping[str, str], keep_one: bool
) -> list[ipw.Checkbox]:
    """A box for each method, bound to a trait that holds a tuple of keys."""
    boxes = {key: ipw.Checkbox(description=text, indent=False) for key, text in captions.items()}

    def show(_: object = None) -> None:
        chosen = getattr(app, trait)
        for key, box in boxes.items():
            box.value, box.disabled = key in chosen, keep_one and chosen == (key,)

    def store(change: traitlets.Bunch) -> None:
        [key] = (key for key, box in boxes.items() if box is change.owner)
        chosen = set(getattr(app, trait))
        if change.new != (key in chosen):
            setattr(app, trait, tuple(each for each in boxes if each in chosen ^ {key}))

    show()
    app.observe(show, trait)
    for box in boxes.values():
        box.observe(store, "value")
    return list(boxes.values())


class MethodControls(ipw.VBox):
    """The controls of the methods in use. Each set is made when first needed, then kept."""

    def __init__(self, methods: Methods) -> None:
        super().__init__()
        self._methods = methods
        self._made: dict[tuple[str, bool], ipw.DOMWidget] = {}

    def show(self, keys: Iterable[str], comparing: bool = False) -> None:
        wanted = [(key, comparing) for key in keys]
        for each in wanted:
            if each not in self._made:
                self._made[each] = self._make(*each)
        for each, controls in self._made.items():
            set_visible(controls, each in wanted)
        self.children = list(self._made.values())

    def _make(self, key: str, comparing: bool) -> ipw.DOMWidget:
        settings = self._methods.settings[key]
        skipped = settings._set_by_comparison if comparing else ()
        controls = parameter_controls(settings, settings._own, skipped)
        if comparing:
            return fold(f"{self._methods.captions[key]} settings", *controls)
        return ipw.VBox(controls)
