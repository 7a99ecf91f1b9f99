"""An app's settings in its address.

Format 1 is `?state=1.TEXT`, where TEXT is a JSON object in URL-safe base 64. Its keys are the
names of traits, or "owner.trait". A later format must go on reading this one.
"""

import base64
import json
from collections.abc import Iterator
from typing import Any
from urllib.parse import parse_qs

import pandas as pd
import traitlets

from rtwidgets.core.errors import InputError
from rtwidgets.core.families import POSITIVE_FAMILIES
from rtwidgets.core.lags import AnyLags, Delay, GenerationTime, Lags
from rtwidgets.widgets.controls.lag_editor import LARGEST_SD, LONGEST_MEAN
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait

VERSION = "1"
_SAMPLES_OVER_LIMIT = 5  # an uncertain generation time's samples reach well beyond its centre
_LONGEST = 20_000  # characters, which servers and browsers still take in an address


def state_of(fields: Iterator[LinkField]) -> dict[str, object]:
    return {key: plain(getattr(holder, name)) for key, holder, name in fields}


def encode(fields: Iterator[LinkField]) -> str:
    state = state_of(fields)
    text = base64.urlsafe_b64encode(json.dumps(state, separators=(",", ":")).encode()).decode()
    if len(text) > _LONGEST:
        raise InputError("These settings are too long for a link. Save the Python instead.")
    return f"{VERSION}.{text.rstrip('=')}"


def decode(query: str) -> dict[str, Any]:
    """The settings in a query string; empty if it has none."""
    if not (found := parse_qs(query).get("state")):
        return {}
    version, _, text = found[0].partition(".")
    if version != VERSION and version.isdecimal():
        raise InputError("It was made by a newer release.")
    try:
        state = json.loads(base64.urlsafe_b64decode(text[:_LONGEST] + "=="))
    except (ValueError, RecursionError):
        state = None
    if not isinstance(state, dict):
        raise InputError("It is damaged, or was cut short.")
    return state


def apply(state: dict[str, Any], fields: Iterator[LinkField], trusted: bool = False) -> None:
    """Set the traits in the order of the fields, each of which may depend on those before it.

    Unless it is `trusted`, the state gets no more than the controls offer.
    """
    for key, holder, name in fields:
        if key in state and state[key] != plain(getattr(holder, name)):
            trait = holder.traits()[name]
            setattr(holder, name, _restored(state[key], trait, trusted))


def plain(value: object) -> object:
    if isinstance(value, GenerationTime | Delay):
        recipe = value.recipe
        if recipe.preset:
            return ["preset", recipe.preset]
        if recipe.family != "table":
            return [recipe.family, recipe.mean, recipe.sd, *map(list, recipe.sampled or ())]
        if value.samples is not None:
            return ["from_samples", value.samples.tolist()]
        return ["from_pmf", value.pmf.tolist()]
    if isinstance(value, tuple):
        return list(map(plain, value))
    if isinstance(value, str):
        return str(value)
    return str(value.date()) if isinstance(value, pd.Timestamp) else value


def _restored(value: Any, trait: "traitlets.TraitType[Any, Any]", trusted: bool) -> object:
    if not isinstance(trait, ParameterTrait):
        return tuple(value) if isinstance(value, list) else value
    parameter = trait.parameter
    if issubclass(parameter.kind, Lags):
        return restored_lags(parameter.kind, value, parameter.label, trusted)
    value = parameter.validate(value)
    if parameter.is_number and not (parameter.unbounded_in_links or trusted):
        low, high = parameter.slider_range
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
            name = parameter.label or parameter.name
            raise InputError(f"{name} must be from {low:g} to {high:g} in a link.")
    return value


def restored_lags(kind: type[AnyLags], value: Any, label: str, trusted: bool = False) -> AnyLags:
    """From what `plain` gave."""
    maker, *arguments = value
    if maker not in ("preset", "from_pmf", "from_samples", *POSITIVE_FAMILIES):
        raise InputError(f"{label} is damaged.")
    lags = getattr(kind, maker)(*arguments[:2])
    mean, sd = lags.moments
    means, sds = arguments[2:] or ((), ())
    mean, sd = (
        max([centre, *(each / _SAMPLES_OVER_LIMIT for each in samples)])
        for centre, samples in ((mean, means), (sd, sds))
    )
    if (mean > LONGEST_MEAN or sd > LARGEST_SD) and not trusted:
        raise InputError(
            f"{label} may have a mean of {LONGEST_MEAN} days and an sd of {LARGEST_SD} in a link, "
            "and no more."
        )
    return lags.with_samples(means, sds) if means else lags
