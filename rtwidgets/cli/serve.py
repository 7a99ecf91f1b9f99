"""`rtwidgets` with no command: serve the apps."""

import argparse
import subprocess
import sys
from pathlib import Path

_COMPILE = "from rtwidgets.estimators import compile_kernels; compile_kernels(default_only=True)"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=_port, help="default: 8866, or the next one that is free")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 lets in anyone who can reach this machine"
    )
    parser.add_argument(
        "--max-visitors", type=_count, default=40, metavar="N", help="open tabs (default: 40)"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    # In a process of its own, which keeps numba out of the server and overlaps with the import.
    with subprocess.Popen([sys.executable, "-P", "-c", _COMPILE]) as compiler:
        from rtwidgets.cli.server import serve  # Voilà takes two seconds to import

        try:
            compiler.wait(timeout=2)
        except subprocess.TimeoutExpired:
            print("Compiling the default method. This takes about ten seconds, once.", flush=True)
    serve(
        notebooks_folder(), options.port, not options.no_browser, options.host, options.max_visitors
    )
    return 0


def notebooks_folder() -> Path:
    """Inside the package in a wheel; beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    shipped = package / "notebooks"
    return shipped if shipped.is_dir() else package.parent / "notebooks"


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text!r}")
    return int(text)


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65_535):
        raise argparse.ArgumentTypeError(f"must be a number from 1 to 65535, not {text!r}")
    return int(text)
