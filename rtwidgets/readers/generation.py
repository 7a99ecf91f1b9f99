"""A generation time from a file of probabilities."""

from typing import Any

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError
from rtwidgets.core.lags import MAX_LAG, AnyLags, GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.readers.columns.numbers import parse_numbers
from rtwidgets.readers.table import load_table


def read_generation_time(source: Any, *, sheet: str | int | None = None) -> GenerationTime:
    """Read one column or row of probabilities from lag 0, as the EpiEstim app takes them.

    Two columns are lags in days and their probabilities. More are posterior samples, as in
    EpiEstim's `si_sample`, whose uncertainty then reaches R. `source` is as for `read_cases`.
    """
    return read_lags(GenerationTime, source, sheet)


def read_lags(kind: type[AnyLags], source: Any, sheet: str | int | None = None) -> AnyLags:
    table = _probabilities(source, sheet)
    return kind.from_pmf(table) if table.ndim == 1 else kind.from_samples(table)


def _probabilities(source: Any, sheet: str | int | None) -> Floats:
    """By lag; or by lag and sample."""
    table = load_table(source, sheet)
    columns = [column for column in table.columns if column.kind == "number"]
    if not columns:
        raise InputError("The file has no probabilities.")
    commas = any("," in text for column in columns for text in column.sample)
    values, _ = parse_numbers(columns, lambda row: f"in row {row + 1}", "," if commas else ".")
    values = values[:, ~np.isnan(values).all(axis=0)]
    if 1 in values.shape:
        return values.ravel()
    has_labels = np.array_equal(values[0] - values[0, 0], np.arange(values.shape[1]))
    samples = values[1:] if has_labels else values
    if len(samples) > 1 and not (samples > 1).any():
        if has_labels and columns[0].headed:  # real lags, and not R's row numbers
            samples = np.pad(samples, [(0, 0), (int(np.clip(values[0, 0], 0, MAX_LAG)), 0)])
        return np.nan_to_num(samples.T)
    if len(values) > 3:
        raise InputError(
            Note(
                "not_probabilities",
                f"The file has {len(values)} columns of numbers that are not probabilities. Give"
                " one column of probabilities from lag 0, or one for each sample. Pairs of "
                "onsets must be fitted first.",
                in_python="See rt.fit_interval.",
            )
        )
    lags, probabilities = values[-2:]  # after any row numbers
    if len(values) == 2 and not columns[0].headed and columns[1].headed and lags[0] == 1:
        return probabilities  # R's row numbers, which start at 1 for lag 0
    if not (np.isin(lags, np.arange(MAX_LAG + 1)).all() and len(set(lags)) == len(lags)):
        raise InputError(
            f"Column {columns[-2].title!r} must hold lags: distinct whole days from 0 to {MAX_LAG}."
        )
    pmf = np.zeros(int(lags.max()) + 1)
    pmf[lags.astype(int)] = probabilities
    return pmf
