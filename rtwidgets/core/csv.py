"""Tables as CSV in which users' text stays text."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def frame_to_csv(frame: pd.DataFrame, header: bool = True) -> str:
    return frame.to_csv(header=header, float_format="%.12g", lineterminator="\r\n")


def with_names_as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """For a table whose rows or columns are named by users."""

    def safe(label: object) -> object:
        return as_text(label) if isinstance(label, str) else label

    return frame.rename(index=safe, columns=safe)


def as_text(name: str) -> str:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.lstrip(" ").startswith(_FORMULA_STARTS) else name
