"""The error that users see."""

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import CancelledError
from difflib import get_close_matches
from typing import Any, TypeVar

from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing

_MOST_HINTS = 2
Name = TypeVar("Name")
Value = TypeVar("Value")


class InputError(ValueError):
    """The data or a parameter cannot be used. The message names the cause and the remedy.

    Where the remedy is a Python keyword, the message is a `Note`, which has words for a page too.
    """


def unknown(what: str, name: object, choices: Iterable[object]) -> InputError:
    """The error for a name that is not among the choices."""
    choices = list(choices)
    texts = [str(choice) for choice in choices]
    # A name that was cut short says more than one that is spelt alike, as "smallpox" is to "mpox".
    longer = [text for text in texts if str(name) and text.lower().startswith(str(name).lower())]
    close = sorted(longer, key=len)[:_MOST_HINTS] or get_close_matches(str(name), texts, n=1)
    hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
    return InputError(f"There is no {what} {name!r}.{hint} Choose from {listing(choices)}.")


def known(what: str, name: Name, choices: Collection[Any]) -> Name:
    """The name, if it is among the choices."""
    if name not in choices:
        raise unknown(what, name, choices)
    return name


def attempt(work: Callable[[], Value]) -> Value | Exception:
    """The result or the error, so that one method's failure spares the rest. Cancel stops all."""
    try:
        return work()
    except CancelledError:
        raise
    except Exception as error:
        return error


def plain_words(error: BaseException) -> Note:
    """Any error as a note. A page shows its `for_page`."""
    if not isinstance(error, InputError):
        return Note("failure", f"Something went wrong. {type(error).__name__}: {error}")
    message = error.args[0] if error.args else ""
    return message if isinstance(message, Note) else Note("refusal", str(error))
