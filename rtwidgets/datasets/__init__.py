"""Outbreaks that ship with the package, and larger data sets that are downloaded once."""

import pandas as pd

from rtwidgets.core.errors import unknown
from rtwidgets.core.facts import facts_of, state, state_new_cases
from rtwidgets.core.notes import Note
from rtwidgets.datasets.cache import DownloadError, fetch
from rtwidgets.datasets.catalogue import CATALOGUE
from rtwidgets.datasets.dataset import Dataset

__all__ = ["DownloadError", "info", "load", "names"]


def names() -> tuple[str, ...]:
    """The names that `load` and `info` take."""
    return tuple(CATALOGUE)


def info(name: str) -> Dataset:
    """A data set's title, source and licence, and the generation time and delay that suit it."""
    if name not in CATALOGUE:
        raise unknown("data set", name, CATALOGUE)
    return CATALOGUE[name]


def load(name: str) -> pd.DataFrame:
    """New cases, with a column for each region; "mers2014" has "local" and "imported" instead.

    A data set whose `info` has `reported` gives increments for `nowcast`, as `read_reports` does.
    One that `holds` pairs or variants is as from `read_pairs` or `read_variants`.
    The tables that go with them, such as "npi_dates", are described in the docs. Counts are as
    published, negative corrections included. `attrs` holds the source, the licence and any notes.
    Raises `DownloadError` if a file is not cached and cannot be fetched.
    """
    entry = info(name)
    frame = entry._read(*map(fetch, entry._files))
    frame = frame.astype(float) if entry.counted else frame
    notes = facts_of(frame).notes if entry.reported or entry.holds else ()
    if entry.counted:
        state_new_cases(frame)
        if corrections := int((frame < 0).sum().sum()):
            words = f"{corrections} negative corrections were kept as published."
            notes = (Note("negative_counts", words),)
    counted = entry.counted or entry.reported
    return state(
        frame,
        dataset=name,
        source=entry.source,
        licence=entry.licence,
        notes=notes,
        counted=counted,
    )
