"""Where an answer's data came from and what it assumed. This goes into every export."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Provenance:
    data: str = ""
    """The title of the data."""
    source: str = ""
    is_simulated: bool = False
    assumptions: str = ""

    @property
    def remark(self) -> str:
        """A sentence on the data, to follow the assumptions."""
        if self.is_simulated:
            return "The data are simulated."
        return f"Data: {self.data}." if self.data else ""

    @property
    def words(self) -> str:
        return f"{self.assumptions} {self.remark}".strip()
