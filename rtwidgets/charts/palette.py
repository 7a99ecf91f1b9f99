"""Colours after Okabe and Ito's colour-blind-safe set, in tones that suit both themes."""

from dataclasses import dataclass
from zlib import crc32

GREY, AMBER, SKY, RED = "#85898f", "#b98600", "#56b4e9", "#d55e00"
# The text's colour, in either theme.
INK = "var(--jp-ui-font-color1, black)"


@dataclass(frozen=True)
class Pen:
    """A method's look. The dashes tell methods apart where colour cannot."""

    colour: str
    dashes: str = "solid"
    thin: bool = False
    """For a method so jagged that it would hide the others."""

    @property
    def sample(self) -> str:
        """For a legend."""
        return {"solid": "—", "dashed": "– –", "dotted": "···", "dash_dotted": "–·–"}[self.dashes]


_PENS = {
    "Renewal": Pen("#1a80c4"),
    "Cori": Pen("#b98600", "dashed"),
    "Fraser": Pen("#d55e00", "solid", thin=True),
    "Hawkes": Pen("#8f73d9", "dashed"),
    "SIR-bootstrap": Pen("#3aa0b0", "dash_dotted"),
    "Kalman": Pen("#c4629c", "dash_dotted"),
    "Wallinga-Teunis": Pen("#009e73", "dotted"),
}
_SIRD_PEN = Pen("#1a80c4")  # it takes other data, so it never shares a chart with Renewal
_SPARE_PENS = (Pen("#7f9a2b", "dashed"), Pen("#a0714f", "dotted"))
REGION_PENS = (*(pen for pen in _PENS.values() if not pen.thin), Pen(RED), *_SPARE_PENS[:1])
SCENARIO_PENS = (Pen("#009e73"), Pen("#b98600", "dashed"), Pen(RED, "dotted"))


def pen_for(title: str) -> Pen:
    """The same pen for a method on every chart, a user's own method included."""
    return {**_PENS, "SIRD": _SIRD_PEN}.get(title) or _SPARE_PENS[
        crc32(title.encode()) % len(_SPARE_PENS)
    ]
