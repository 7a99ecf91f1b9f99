"""Time `read_cases` on long files against `pandas.read_csv`. Run `python benchmarks/reading.py`."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from speed import seconds

import rtwidgets as rt

DAYS = 1000


def long_file(regions: int, cumulative: bool) -> pd.DataFrame:
    counts = np.random.default_rng(0).poisson(300, (DAYS, regions))
    return pd.DataFrame(
        {
            "date": pd.date_range("2020-01-22", periods=DAYS).repeat(regions),
            "region": [f"Region {number}" for number in range(regions)] * DAYS,
            "cases": (counts.cumsum(axis=0) if cumulative else counts).ravel(),
        }
    )


def compare(path: Path, regions: int, form: str) -> None:
    table = long_file(regions, cumulative=form != "New cases")
    if form == "Totals, German style":
        table["cases"] = [f"{count:,}".replace(",", ".") for count in table["cases"]]
        table.to_csv(path, index=False, sep=";", date_format="%d.%m.%Y")
        peer = seconds(lambda: pd.read_csv(path, sep=";", thousands=".", decimal=","), 5)
    else:
        table.to_csv(path, index=False)
        peer = seconds(lambda: pd.read_csv(path), 5)
    own = seconds(lambda: rt.read_cases(path), 5)
    print(f"| {form} | {len(table):,} | {1000 * own:.0f} | {1000 * peer:.0f} | {own / peer:.1f} |")


def main() -> None:
    print("| Long file | Rows | `read_cases`, ms | `read_csv`, ms | Ratio (target: 5) |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for form in ("New cases", "Totals", "Totals, German style"):
            for regions in (100, 1000):
                compare(Path(folder) / "long.csv", regions, form)


if __name__ == "__main__":
    main()
