"""Numbers and lists as they appear in sentences."""

from collections.abc import Iterable

_MOST_LISTED = 12
_MOST_ROWS_NAMED = 5


def listing(names: Iterable[object], quoted: bool = True, most: int = _MOST_LISTED) -> str:
    """A long list is cut short. Quotes suit names that the reader may have to type."""
    texts = list(map(repr if quoted else str, names))
    extra = len(texts) - most
    shown = ("; " if not quoted and any("," in text for text in texts) else ", ").join(texts[:most])
    return shown + (f" and {extra} more" if extra > 0 else "")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def rows_in_words(rows: Iterable[int]) -> str:
    """Name rows by their numbers, as in "rows 2, 5 and 3 more"."""
    numbers = sorted(set(map(int, rows)))
    named, more = listing(numbers[:_MOST_ROWS_NAMED]), len(numbers) - _MOST_ROWS_NAMED
    return f"row{'s' * (len(numbers) > 1)} {named}" + (f" and {more:,} more" if more > 0 else "")


def signed(numbers: str) -> str:
    return numbers.replace("-", "−")
