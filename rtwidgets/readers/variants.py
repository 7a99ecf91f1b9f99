"""From a table to cases by variant, and by region if it has any."""

from dataclasses import fields
from typing import Any

import pandas as pd

from rtwidgets.core.words import listing
from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import read

_OF_OTHER_READERS = {"report_date", "first", "second", "infector", "case_id"}
_KEYWORDS = {field.name for field in fields(Options)} - _OF_OTHER_READERS


def read_variants(source: Any, *, variant: str | None = None, **options: Any) -> pd.DataFrame:
    """Cases for `variant_advantage`, with a column for each variant, or for each with each region.

    The file has a column that names the variant, which `variant` can point to; or else a column of
    counts for each, which `column` can list. The variant that loses most ground comes first, as the
    reference. The other keywords are those of `read_cases`; `where` can choose among the variants.
    """
    if strays := options.keys() - _KEYWORDS:
        raise TypeError(f"read_variants does not take {listing(strays)}.")
    return read(source, "variants", Options(variant=variant, **options))
