"""Colours after Okabe and Ito's colour-blind-safe set, in tones that suit both themes."""

from dataclasses import dataclass
from zlib import crc32

GREY = "#85898f"


@dataclass(frozen=True)
class Pen:
    """A method's look. The dashes tell methods apart where colour cannot."""

    colour: str
    dashes: str = "solid"


_PENS = {
    "Cori": Pen("#1a80c4"),
    "Fraser": Pen("#d55e00", "dotted"),
    "Kalman": Pen("#c4629c", "dash_dotted"),
    "Wallinga-Teunis": Pen("#009e73", "dashed"),
}
_SPARE_PENS = (Pen("#b98600", "dashed"), Pen("#8f73d9", "dash_dotted"), Pen("#a0714f", "dotted"))


def pen_for(title: str) -> Pen:
    """The same pen for a method on every chart, a user's own method included."""
    return _PENS.get(title) or _SPARE_PENS[crc32(title.encode()) % len(_SPARE_PENS)]
