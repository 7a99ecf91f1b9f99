"""What a user may choose about any chart of R."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtwidgets.core.days import Calendar, DayLabel, Span, number_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.parameters import Parameter

MOST_EVENTS = 30  # more labels than this cannot be read side by side
_LONGEST_LABEL = 40
USUAL_LEVELS = (0.5, 0.95)
_LEVELS = Parameter("levels", tuple, USUAL_LEVELS, min=0.01, max=0.999)
_TYPED_EVENT = re.compile(r"\s*(\d{4}-\d\d-\d\d|-?\d+)(?![\d-])[\s:,]*(.*?)\s*", re.DOTALL)
Events = tuple[tuple[DayLabel, str], ...]
GivenEvents = Mapping[str, object] | Iterable[tuple[object, str]] | str | None


@dataclass(frozen=True)
class ChartOptions:
    log: bool = False
    growth: bool = False
    """Whether the daily growth rate stands in for R."""
    levels: tuple[float, ...] = USUAL_LEVELS
    """Of one or two bands, the narrower first."""
    events: Events = ()

    @classmethod
    def of(cls, log: bool, growth: bool, levels: object, events: GivenEvents) -> "ChartOptions":
        """From what a user passed."""
        return cls(bool(log), bool(growth), valid_levels(levels), valid_events(events))

    def events_within(self, span: Span, calendar: Calendar) -> list[tuple[int, str]]:
        """By day number. Events on one day share a label."""
        if not self.events:
            return []
        days, own = number_days(pd.Index([day for day, _ in self.events]))
        labels: dict[int, list[str]] = {}
        for day, (_, label) in zip(days.tolist(), self.events, strict=True):
            if own == calendar and span[0] <= day <= span[1]:
                labels.setdefault(day, []).append(label)
        return [(day, ", ".join(filter(None, names))) for day, names in labels.items()]


def valid_levels(levels: object) -> tuple[float, ...]:
    chosen = sorted(set(_LEVELS.validate([levels] if isinstance(levels, float) else levels)))
    if len(chosen) not in (1, 2):
        raise InputError(
            f"Give one or two levels for the bands, as in (0.5, 0.95), not {levels!r}."
        )
    return tuple(chosen)


def valid_events(events: GivenEvents) -> Events:
    """From {label: day}, from pairs of a day and a label, or from text as `events_text` writes."""
    try:
        pairs = [(day, str(label)) for day, label in _pairs(events) if not pd.isna(day)]
        days, calendar = number_days(pd.Index([day for day, _ in pairs]))
    except (TypeError, ValueError):
        raise InputError(
            "Events need a date or day number and a label, as in {'Lockdown': '2020-03-23'}, or as "
            f"text: 2020-03-23 Lockdown; 2020-05-11 Reopening. They cannot be {events!r}."
        ) from None
    if len(pairs) > MOST_EVENTS:
        raise InputError(f"A chart takes at most {MOST_EVENTS} events, not {len(pairs)}.")
    return tuple(
        (calendar.label(days[at]), " ".join(pairs[at][1].split())[:_LONGEST_LABEL])
        for at in np.argsort(days, kind="stable")
    )


def _pairs(events: GivenEvents) -> Iterable[tuple[object, object]]:
    if isinstance(events, Mapping | pd.Series):
        by_label = dict(events.items())
        # Keys that are days, as in {"2020-03-23": "Lockdown"}, can mean only one thing.
        if by_label and all(isinstance(v, str) and not _is_day(v) for v in by_label.values()):
            return by_label.items()
        return [(day, label) for label, day in by_label.items()]
    if not isinstance(events, str):
        return [] if events is None else events
    found = [_TYPED_EVENT.fullmatch(part) for part in events.split(";") if part.strip()]
    if not all(found):
        raise ValueError(events)
    return [(each[1] if "-" in each[1][1:] else int(each[1]), each[2]) for each in found if each]


def _is_day(text: str) -> bool:
    return bool(re.match(r"\d{4}-\d\d-\d\d", text))


def events_text(events: Events) -> str:
    days = (day.date() if isinstance(day, pd.Timestamp) else day for day, _ in events)
    return "; ".join(f"{day} {label}" for day, (_, label) in zip(days, events, strict=True))
