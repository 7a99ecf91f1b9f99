"""The `rtwidgets` command."""

import argparse
import sys
from collections.abc import Sequence

import rtwidgets
from rtwidgets.cli import download, serve
from rtwidgets.core.errors import InputError

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="rtwidgets",
        description="Estimate an epidemic's reproduction number. With no command, serve the apps.",
    )
    parser.add_argument("--version", action="version", version=rtwidgets.__version__)
    serve.configure(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    download.configure(commands.add_parser("download", help="fill the data cache"))
    options = parser.parse_args(arguments)
    try:
        return options.run(options)
    except InputError as error:
        print(f"rtwidgets: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
