"""The flags that say how to read a file, and where to write one."""

import argparse
import dataclasses
import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rtwidgets.cli.method_flags import flag
from rtwidgets.core.errors import InputError
from rtwidgets.core.files import write_whole
from rtwidgets.core.notes import Note
from rtwidgets.readers.options import CHOICES, Guess, Keywords, Options, Question, guesses_among
from rtwidgets.readers.reading import Unread


def add_file_flags(parser: argparse.ArgumentParser, written: str) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="case counts: a path, an http(s) address, or - for standard input",
    )
    parser.add_argument("-o", "--output", type=Path, help=f"write the {written} to this file")
    reading = parser.add_argument_group("reading the file (each is worked out unless given)")
    reading.add_argument(
        "--strict", action="store_true", help="stop if the file can be read only by a guess"
    )
    reading.add_argument("--column", help="the column of counts")
    reading.add_argument(
        "--add-column", action="append", metavar="COLUMN", help="a column to add to it; repeatable"
    )
    dates = reading.add_mutually_exclusive_group()
    dates.add_argument("--date", help="the column of dates")
    dates.add_argument(
        "--date-parts",
        dest="date",
        type=lambda text: text.split(","),
        metavar="YEAR,WEEK",
        help="the columns of a year and a week, or of a year, a month and a day",
    )
    dates.add_argument(
        "--no-date", dest="date", action="store_const", const=False, help="number the rows as days"
    )
    regions = reading.add_mutually_exclusive_group()
    regions.add_argument("--region", help="the column of regions, or the one region to keep")
    regions.add_argument(
        "--no-region",
        dest="region",
        action="store_const",
        const=False,
        help="one total of all the regions",
    )
    regions.add_argument(
        "--regions-across",
        dest="region",
        action="store_const",
        const=True,
        help="each region has a column of its own",
    )
    reading.add_argument(
        "--where",
        action="append",
        type=_condition,
        metavar="COLUMN=VALUE",
        help="keep these rows; repeat it for more columns, or to add up several values of one",
    )
    switch = argparse.BooleanOptionalAction
    reading.add_argument("--cumulative", action=switch, help="the counts are running totals")
    reading.add_argument("--dayfirst", action=switch, help="01/02/2020 is the first of February")
    reading.add_argument("--line-list", action=switch, help="each row is one case")
    reading.add_argument(
        "--absent", choices=("zero", "unreported"), help="what an absent row or an empty cell is"
    )
    reading.add_argument("--sheet", help="a workbook's sheet, by name or by position from 0")
    reading.add_argument("--decimal", choices=".,", metavar="MARK", help="the decimal mark: . or ,")
    reading.add_argument(
        "--weeks",
        choices=CHOICES["weeks"],
        help="how weeks are numbered, or which day dates a week",
    )
    reading.add_argument("--encoding", help="the text's encoding, such as cp1250")


def source_of(options: argparse.Namespace) -> Any:
    is_file = os.path.exists(options.file) and options.output and options.output.exists()
    if is_file and options.output.samefile(options.file):
        raise InputError("The output would overwrite the cases. Choose another name.")
    return sys.stdin.buffer if options.file == "-" else options.file


def reading_of(options: argparse.Namespace) -> dict[str, Any]:
    """The reader's keywords that were given."""
    given = {each.name: getattr(options, each.name, None) for each in dataclasses.fields(Options)}
    where: dict[str, list[str]] = {}
    for column, value in options.where or ():
        where.setdefault(column, []).append(value)
    given["where"] = where or None
    if options.add_column:
        given["column"] = [*filter(None, [options.column]), *options.add_column]
    return {name: value for name, value in given.items() if value is not None}


@contextmanager
def answering_in_flags() -> Iterator[None]:
    try:
        yield
    except Unread as error:
        if flags := error.question and _flags_that_answer(error.question):
            raise InputError(f"{error}\nOn the command line: {flags}") from error
        raise


def say_how_it_was_read(notes: Sequence[Note], is_strict: bool) -> None:
    """Print the reader's notes, with its guesses last. Under --strict, a guess is an error."""
    guesses = guesses_among(notes)
    if is_strict and guesses:
        listed = "\n".join(map(_guess_in_flags, guesses))
        raise InputError(f"With --strict, the file may not be read by a guess.\n{listed}")
    for note in notes:
        if note not in guesses:
            print(note, file=sys.stderr)
    for guess in guesses:
        print(f"Warning: {_guess_in_flags(guess)}", file=sys.stderr)


def write(text: str, path: Path | None) -> None:
    if path:
        write_whole(text, path)
    else:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not (column and equals):
        raise argparse.ArgumentTypeError(f"write COLUMN=VALUE, not {text!r}")
    return column, value


def _flags_that_answer(question: Question) -> str:
    """For the questions whose answer in Python does not carry over word for word."""
    if question.option in ("line_list", "cumulative", "dayfirst"):
        return f"{flag(question.option)} or {flag('no_' + question.option)}"
    if question.option == "where" and not question.example:
        return _as_flags({"where": dict.fromkeys(question.columns, "VALUE")})
    return _as_flags(question.example or {})


def _guess_in_flags(guess: Guess) -> str:
    advice = [f"If the guess is right, add {_as_flags(guess.confirm)}"] if guess.confirm else []
    advice += [f"If not, add {_as_flags(guess.instead)}"] if guess.instead else []
    return "\n  ".join([guess.for_page, *advice])


def _as_flags(keywords: Keywords) -> str:
    return shlex.join(word for name, value in keywords.items() for word in _words(name, value))


def _words(name: str, value: Any) -> list[str]:
    if name == "where":
        each = ((c, [v] if isinstance(v, str) else v) for c, v in value.items())
        return [word for c, values in each for v in values for word in ("--where", f"{c}={v}")]
    if name == "region" and value is True:
        return ["--regions-across"]
    if isinstance(value, bool):
        return [flag(name if value else f"no_{name}")]
    if isinstance(value, str):
        return [flag(name), value]
    if name == "date":
        return ["--date-parts", ",".join(value)]
    return ["--column", value[0], *(word for each in value[1:] for word in ("--add-column", each))]
