"""Counts by variant, region and day, on one grid."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rtwidgets.core.arrays import Floats, Ints
from rtwidgets.core.cases import Cases, Counts, prepare, split_regions
from rtwidgets.core.days import Calendar, number_days
from rtwidgets.core.errors import InputError, known, plain_words
from rtwidgets.core.notes import prefixed
from rtwidgets.core.words import listing
from rtwidgets.readers.columns.vocabulary import is_total

Variants = Mapping[str, Counts] | pd.DataFrame
"""Cases by the variant's name; or a frame with a column for each variant, or each with region."""
_TOTAL = "total"


@dataclass(frozen=True, eq=False)
class VariantCounts:
    """The arrays have the shape (variants, regions, days). The first variant is the reference."""

    names: list[str]
    regions: list[str]
    days: Ints
    calendar: Calendar
    typed: Floats
    """The cases whose variant is known. NaN where any variant was not reported."""
    cases: Floats
    """All cases, with gaps filled, and NaN before the first report."""
    is_sampled: bool
    ends: Ints
    """The positions of the days on which every count is complete: all, if the counts are daily."""

    @classmethod
    def of(
        cls, variants: Variants, total: Counts | str | None, reference: str | None
    ) -> "VariantCounts":
        given = by_name(variants)
        if total is None:
            total = next(filter(is_total, given), None)
        if isinstance(total, str):
            total = given.pop(known("variant", total, given))
        if len(given) < 2:
            raise InputError(f"Two or more variants are needed, and there is {listing(given)}.")
        first = next(iter(given)) if reference is None else known("variant", reference, given)
        names = [first, *(name for name in given if name != first)]
        tables = [given[name] for name in names] + ([] if total is None else [total])
        labels = [*map(repr, names), _TOTAL][: len(tables)]
        by_region = [_by_region(*each) for each in zip(labels, tables, strict=True)]
        regions = _shared_regions(labels, by_region)
        every = [each[region] for each in by_region for region in regions]
        days, calendar = _shared_days(every)
        counts = np.reshape([_on(days, each) for each in every], (len(tables), len(regions), -1))
        typed = counts[: len(names)].copy()
        typed[:, np.isnan(typed).any(axis=0)] = np.nan
        cases = _filled(typed) if total is None else _scaled_up(typed, counts[-1])
        unfinished = [
            each.days[each.weekly & (each.spans == 0)] for each in every if isinstance(each, Cases)
        ]
        ends = np.flatnonzero(~np.isin(days, np.concatenate(unfinished)))
        return cls(names, regions, days, calendar, typed, cases, total is not None, ends)

    @property
    def spans(self) -> Ints:
        return np.diff(self.ends, prepend=-1)

    def by_report(self, daily: Floats) -> pd.DataFrame:
        """Values with the shape (days, variants), summed over the days that each count covers."""
        sums = np.add.reduceat(daily, self.ends + 1 - self.spans)
        return pd.DataFrame(sums, self.calendar.index(self.days[self.ends]), self.names)


def by_name(variants: Variants) -> dict[str, Any]:
    if isinstance(variants, Mapping):
        return {str(name): counts for name, counts in variants.items()}
    if not isinstance(variants, pd.DataFrame):
        raise InputError(
            'Give the cases by variant, as in {"wild": wild, "alpha": alpha}, or a frame from '
            f"rt.read_variants, not a {type(variants).__name__}."
        )
    return dict(split_regions(variants))


def _by_region(label: str, counts: Any) -> "dict[str, Cases | pd.Series[float]]":
    regions = split_regions(counts) if isinstance(counts, pd.DataFrame) else {"": counts}
    if len(regions) == 1:  # whatever its one column is called
        regions = {"": next(iter(regions.values()))}
    return {region: _prepared(label, region, each) for region, each in regions.items()}


def _prepared(label: str, region: str, counts: Any) -> "Cases | pd.Series[float]":
    # One variant may well be absent from one region, which `prepare` would refuse.
    if isinstance(counts, pd.Series) and counts.dtype.kind in "iuf" and not (counts > 0).any():
        return counts
    try:
        return prepare(counts)
    except InputError as error:
        where = f" in {region!r}" if region else ""
        raise InputError(prefixed(f"For {label}{where}:", plain_words(error))) from None


def _shared_regions(labels: list[str], by_region: list[dict[str, Any]]) -> list[str]:
    for label, own in zip(labels, by_region, strict=True):
        if own.keys() != by_region[0].keys():
            ours, theirs = (
                listing(filter(None, each)) or "no regions" for each in (by_region[0], own)
            )
            raise InputError(
                f"Give every variant the same regions: {labels[0]} has {ours}, but {label} has "
                f"{theirs}."
            )
    return list(by_region[0])


def _shared_days(every: "Iterable[Cases | pd.Series[float]]") -> tuple[Ints, Calendar]:
    present = [each for each in every if isinstance(each, Cases)]
    if not present:
        raise InputError("There are no cases of any variant.")
    if len({each.calendar for each in present}) > 1:
        raise InputError("Some counts have dates and others day numbers. Index them all alike.")
    first, last = min(each.first_day for each in present), max(each.days[-1] for each in present)
    present[0].calendar.check_span(first, last)
    return np.arange(first, last + 1), present[0].calendar


def _on(days: Ints, counts: "Cases | pd.Series[float]") -> Floats:
    if isinstance(counts, Cases):
        values = np.where(counts.observed, counts.reported, np.nan)
        return pd.Series(values, counts.days).reindex(days).to_numpy()
    last = number_days(counts.dropna().index)[0].max(initial=days[0] - 1)
    return np.where(days <= last, 0, np.nan)


def _filled(values: Floats) -> Floats:
    """Gaps on the line between their neighbours."""
    rows = pd.DataFrame(values.reshape(-1, values.shape[-1]).T)
    return rows.interpolate().to_numpy().T.reshape(values.shape)


def _scaled_up(typed: Floats, total: Floats) -> Floats:
    """All cases, split as the samples were. A day with no samples has its neighbours' shares."""
    sampled = typed.sum(axis=0)
    if np.nansum(sampled) > np.nansum(total[np.isfinite(sampled)]) * (1 + 1e-9):
        raise InputError(
            "The variants add up to more than the total. With a total, give the number of "
            "sequenced samples of each variant. Without a total, give each variant's cases."
        )
    return _filled(total) * _filled(typed / np.where(sampled > 0, sampled, np.nan))
