"""`rtwidgets estimate FILE`: R as CSV."""

import argparse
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
from rtwidgets.core.cases import split_regions
from rtwidgets.core.errors import InputError, plain_words
from rtwidgets.core.export import to_csv
from rtwidgets.core.facts import facts_of
from rtwidgets.core.notes import for_page, prefixed
from rtwidgets.readers.options import Options
from rtwidgets.readers.reading import read_quietly

SOME_REGIONS_FAILED = 3


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = "Estimate R for every region in a file. CSV goes to standard output."
    parser.epilog = "Exit codes: 0 done; 1 bad input; 2 bad usage; 3 some regions had no estimate."
    add_file_flags(parser, "CSV")
    add_method_flags(parser)
    parser.add_argument("--level", type=float, default=0.95, help="of the interval (default: 0.95)")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    estimator = chosen_method(options)
    with answering_in_flags():
        cases = read_quietly(source_of(options), "cases", Options(**reading_of(options)))
    say_how_it_was_read(facts_of(cases).notes, options.strict)
    for note in stated_assumptions(estimator, options):
        print(note, file=sys.stderr)

    regions, estimates = split_regions(cases), []
    for region, counts in regions.items():
        try:
            estimates.append(estimator.fit(counts))
            notes = estimates[-1].notes
        except InputError as error:
            if len(regions) == 1:
                raise
            notes = (prefixed("No estimate.", plain_words(error)),)
        for note in map(for_page, notes):  # a shell has no use for advice in Python
            print(f"{region}: {note}" if len(regions) > 1 else note, file=sys.stderr)
    if not estimates:
        raise InputError("No region has an estimate.")
    write(to_csv(estimates, options.level), options.output)
    return 0 if len(estimates) == len(regions) else SOME_REGIONS_FAILED
