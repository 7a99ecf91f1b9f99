"""`rtwidgets report FILE`: a situation report as HTML."""

import argparse
import shlex
import sys

from rtwidgets.cli.file_flags import (
    add_file_flags,
    answering_in_flags,
    reading_of,
    say_how_it_was_read,
    source_of,
    write,
)
from rtwidgets.cli.method_flags import add_method_flags, chosen_method, stated_assumptions
from rtwidgets.readers.files.address import without_address


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Write a situation report on every region in a file: one HTML page that prints on A4. "
        "It includes a nowcast if the file says when its cases were reported."
    )
    add_file_flags(parser, "report")
    add_method_flags(parser)
    parser.add_argument("--title", default="", help="the report's heading")
    parser.add_argument(
        "--only",
        action="append",
        metavar="REGION",
        help="report on this region, or on 'All regions' as one; repeat it for more",
    )
    parser.add_argument(
        "--events", help="days to mark, as in '2020-03-23 Lockdown; 2020-05-11 End'"
    )
    group = parser.add_argument_group("the nowcast")
    group.add_argument("--report-date", help="the column that says when a case was reported")
    group.add_argument("--as-of", metavar="DATE", help="hide later reports")
    group.add_argument("--max-delay", type=int, metavar="DAYS", help="when a count is final")
    group.add_argument("--no-nowcast", action="store_true", help="read the file as plain cases")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from rtwidgets.situation.report import compose  # the other commands need no charts
    from rtwidgets.situation.subject import subject_of

    estimator = chosen_method(options)
    with answering_in_flags():
        subject = subject_of(source_of(options), not options.no_nowcast, reading_of(options))
    say_how_it_was_read(subject.notes, options.strict)
    for note in stated_assumptions(estimator, options):
        print(note, file=sys.stderr)
    as_of = options.as_of
    report = compose(
        subject,
        shlex.join(["rtwidgets", *map(without_address, options.typed)]),
        method=estimator,
        regions=options.only,
        title=options.title,
        events=options.events,
        as_of=int(as_of) if as_of and as_of.isdecimal() else as_of,
        max_delay=options.max_delay,
    )
    write(report.html, options.output)
    return 0
