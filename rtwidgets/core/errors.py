"""The error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


class InputError(ValueError):
    """The data or a parameter cannot be used. The message names the cause and the remedy."""


def listing(names: Iterable[object]) -> str:
    """Quote names for a message, cutting a long list short."""
    quoted = [repr(name) for name in names]
    extra = len(quoted) - _MOST_LISTED
    return ", ".join(quoted[:_MOST_LISTED]) + (f" and {extra} more" if extra > 0 else "")


def unknown(what: str, name: object, choices: Iterable[object]) -> InputError:
    """The error for a name that is not among the choices."""
    choices = list(choices)
    close = get_close_matches(str(name), [str(choice) for choice in choices], n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"There is no {what} {name!r}.{hint} Choose from {listing(choices)}.")


def plain_words(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"Something went wrong. {type(error).__name__}: {error}"
