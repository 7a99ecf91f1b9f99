"""`rtwidgets download`: fill the data cache."""

import argparse
import sys


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="data sets (default: all)")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from rtwidgets.datasets import DownloadError, info, names
    from rtwidgets.datasets.cache import cache_folder, fetch
    from rtwidgets.datasets.dataset import remote_files

    chosen = [info(name) for name in options.names or names()]
    print(f"Cache: {cache_folder()}")
    failures = 0
    for dataset in chosen:
        if not (remote_files(dataset) or options.names):
            continue
        print(f"{dataset.name}: {dataset.source}. Licence: {dataset.licence}.", flush=True)
        for file in remote_files(dataset):
            try:
                fetch(file)
            except DownloadError as error:
                print(f"rtwidgets: {error}", file=sys.stderr)
                failures += 1
    print(f"Files still missing: {failures}." if failures else "Everything is in the cache.")
    return 1 if failures else 0
