"""Colours after Okabe and Ito's colour-blind-safe set, in tones that suit both themes."""

from dataclasses import dataclass
from zlib import crc32

GREY, AMBER, SKY, RED = "#85898f", "#b98600", "#56b4e9", "#d55e00"


@dataclass(frozen=True)
class Pen:
    """A method's look. The dashes tell methods apart where colour cannot."""

    colour: str
    dashes: str = "solid"
    thin: bool = False
    """For a method so jagged that it would hide the others."""


_PENS = {
    "Renewal": Pen("#1a80c4"),
    "Cori": Pen("#b98600", "dashed"),
    "Fraser": Pen("#d55e00", "solid", thin=True),
    "Kalman": Pen("#c4629c", "dash_dotted"),
    "Wallinga-Teunis": Pen("#009e73", "dotted"),
}
_SPARE_PENS = (Pen("#8f73d9", "dashed"), Pen("#a0714f", "dotted"))


def pen_for(title: str) -> Pen:
    """The same pen for a method on every chart, a user's own method included."""
    return _PENS.get(title) or _SPARE_PENS[crc32(title.encode()) % len(_SPARE_PENS)]
