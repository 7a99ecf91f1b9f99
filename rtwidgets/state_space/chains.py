"""Chains, in memory and on disk.

Format 1 is JSON Lines. The first line is the header. Each further line is a round: `points`, with
shape (chains, steps, parameters) on the free scale, and each chain's last `log_density`. A last
line that lacks its line feed was cut short by a kill, and is ignored.
"""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from rtwidgets.core.arrays import Floats
from rtwidgets.core.errors import InputError

KIND = "rtwidgets chains"
VERSION = 1
ROUND = 50  # steps between saves; part of the format


@dataclass(frozen=True)
class ChainsHeader:
    fingerprint: str
    supports: dict[str, list[str]]
    """Each parameter's bounds, as text because JSON has no infinity."""
    chains: int
    warmup: int
    seed: int


@dataclass
class Chains:
    header: ChainsHeader
    rounds: list[Floats] = field(default_factory=list)
    log_density: list[float] = field(default_factory=list)
    _whole_bytes: int = 0
    """The length of the file up to the end of its last complete line."""

    @property
    def points(self) -> Floats:
        empty = np.empty((self.header.chains, 0, len(self.header.supports)))
        return np.concatenate([empty, *self.rounds], axis=1)

    def add(self, points: Floats, log_density: list[float], path: Path | None) -> None:
        if path:
            lines: list[dict[str, object]] = [
                {"points": points.tolist(), "log_density": list(map(str, log_density))}
            ]
            if not self._whole_bytes:
                lines.insert(0, {"format": KIND, "version": VERSION, **asdict(self.header)})
            self._append(path, "".join(json.dumps(line) + "\n" for line in lines).encode())
        self.rounds.append(points)
        self.log_density = log_density

    def _append(self, path: Path, text: bytes) -> None:
        try:
            with path.open("a+b") as file:
                file.seek(self._whole_bytes)
                if b"\n" in file.read():
                    raise InputError(f"Another run is writing to {path.name}. Give each its own.")
                file.truncate(self._whole_bytes)
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"The chains cannot be saved to {path}: {error.strerror}.") from None
        self._whole_bytes += len(text)


def read_chains(path: Path) -> Chains:
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    *lines, unfinished = text.split(b"\n")
    try:
        head = json.loads(lines[0])
        kind, version = head.pop("format"), head.pop("version")
    except (ValueError, LookupError, AttributeError, TypeError):
        kind = None
    if kind != KIND:
        raise InputError(f"{path.name} is not a file of saved chains. It was left as it is.")
    if version != VERSION:
        raise InputError(f"{path.name} has format {version}. Upgrade rtwidgets to open it.")
    line_number = 1
    try:
        chains = Chains(ChainsHeader(**head), _whole_bytes=len(text) - len(unfinished))
        for saved in lines[1:]:
            line_number += 1
            line = json.loads(saved)
            shape = chains.header.chains, -1, len(chains.header.supports)
            points = np.array(line["points"], dtype=float).reshape(shape)
            chains.add(points, list(map(float, line["log_density"])), None)
    except (ValueError, LookupError, TypeError):
        raise InputError(
            f"Line {line_number} of {path.name} is damaged. The lines before it can still be "
            "used: keep those in a copy, and resume from the copy."
        ) from None
    return chains
