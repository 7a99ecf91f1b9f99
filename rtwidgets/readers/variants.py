"""From a table to cases by variant, and by region if it has any."""

import inspect
from typing import Any

import pandas as pd

from rtwidgets.core.words import listing
from rtwidgets.readers.cases import read_cases
from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import read


def read_variants(source: Any, *, variant: str | None = None, **options: Any) -> pd.DataFrame:
    """Cases for `variant_advantage`, with a column for each variant, or for each with each region.

    The file has a column that names the variant, which `variant` can point to; or else a column of
    counts for each, which `column` can list. The variant that loses most ground comes first, as the
    reference. The other keywords are those of `read_cases`; `where` can choose among the variants.
    """
    if strays := options.keys() - inspect.signature(read_cases).parameters.keys():
        raise TypeError(f"read_variants does not take {listing(strays)}.")
    return read(source, "variants", Options(variant=variant, **options))
