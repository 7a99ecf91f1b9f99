"""The `rtwidgets` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from rtwidgets.cli.interrupts import ctrl_c_deferred
from rtwidgets.core.errors import InputError

_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        with ctrl_c_deferred():
            parser = _parser()
        options = parser.parse_args(arguments)
        options.typed = sys.argv[1:] if arguments is None else arguments
        return options.run(options)
    except InputError as error:
        print(f"rtwidgets: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # as in `rtwidgets estimate ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    # These take a second to import, and at the top of the file Ctrl-C would print a traceback.
    from importlib.metadata import version

    from rtwidgets.cli import download, estimate, notebooks, report, serve

    parser = argparse.ArgumentParser(
        prog="rtwidgets",
        description="Estimate an epidemic's reproduction number. With no command, serve the apps.",
    )
    parser.add_argument("--version", action="version", version=version("rtwidgets"))
    serve.configure(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    estimate.configure(commands.add_parser("estimate", help="estimate R from a file of cases"))
    report.configure(commands.add_parser("report", help="write a situation report on a file"))
    download.configure(commands.add_parser("download", help="fill the data cache"))
    notebooks.configure(commands.add_parser("notebooks", help="copy the notebooks out"))
    return parser
