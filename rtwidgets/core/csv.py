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


def with_one_row_of_headings(frame: pd.DataFrame) -> pd.DataFrame:
    """Columns of several levels joined by underscores, as other programs expect."""
    if frame.columns.nlevels == 1:
        return frame
    return frame.set_axis(["_".join(map(str, parts)) for parts in frame.columns], axis=1)


def as_text(name: str) -> str:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.lstrip(" ").startswith(_FORMULA_STARTS) else name
