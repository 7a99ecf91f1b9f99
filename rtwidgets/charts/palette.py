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
    weight: float = 1
    """Relative width. There are only four kinds of dashes."""

    @property
    def sample(self) -> str:
        """For a legend."""
        light, heavy = _SAMPLES[self.dashes]
        return heavy if self.weight > 1 else light


_SAMPLES = {
    "solid": ("—", "▬"),
    "dashed": ("– –", "▪ ▪"),
    "dotted": ("···", "•••"),
    "dash_dotted": ("–·–", "▪•▪"),
}
_HEAVY = 1.6
_PENS = {
    "Renewal": Pen("#1a80c4"),
    "Cori": Pen("#b98600", "dashed"),
    "Kalman": Pen("#c4629c", "dash_dotted"),
    "Wallinga-Teunis": Pen("#009e73", "dotted"),
    "Hawkes": Pen("#8f73d9", "dashed", _HEAVY),
    "SIR-bootstrap": Pen("#3aa0b0", "dash_dotted", _HEAVY),
    "Fraser": Pen("#d55e00", weight=0.4),  # so jagged that it would hide the others
}
_SIRD_PEN = Pen("#1a80c4")  # it takes other data, so it never shares a chart with Renewal
_SPARE_PENS = (Pen("#7f9a2b", "dotted", _HEAVY), Pen("#a0714f", weight=_HEAVY))
REGION_PENS = (
    *(pen for pen in _PENS.values() if pen.weight >= 1),
    Pen(RED, weight=_HEAVY),
    _SPARE_PENS[0],
)
SCENARIO_PENS = (Pen("#009e73"), Pen("#b98600", "dashed"), Pen(RED, "dotted"))


def pen_for(title: str) -> Pen:
    """The same pen for a method on every chart, a user's own method included."""
    return {**_PENS, "SIRD": _SIRD_PEN}.get(title) or _SPARE_PENS[
        crc32(title.encode()) % len(_SPARE_PENS)
    ]
