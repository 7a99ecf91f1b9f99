"""Where one region stands today: the last week, and the weeks to come."""

from dataclasses import dataclass, replace

import numpy as np

from rtwidgets.core.cases import Cases
from rtwidgets.core.outlook import Outlook
from rtwidgets.core.quality.diagnosis import diagnose
from rtwidgets.core.weekly import WEEK
from rtwidgets.forecasting.drawn_counts import Total, total_of
from rtwidgets.forecasting.nowcast.nowcast import Nowcast
from rtwidgets.forecasting.prediction.prediction import Prediction


@dataclass(frozen=True, eq=False)
class RegionOutlook:
    cases: Cases
    """As reported so far."""
    nowcast: Nowcast | None
    prediction: Prediction | None

    @property
    def outlook(self) -> Outlook:
        outlook = self.nowcast._outlook() if self.nowcast else Outlook(self.cases)
        if not self.prediction:
            return outlook
        return replace(outlook, step=self.prediction._step, prediction=self.prediction.to_frame())

    @property
    def reported_last_week(self) -> float:
        if self.nowcast:
            return float(self.nowcast.so_far.iloc[-(WEEK // self.nowcast._step) :].sum())
        return float(np.nansum((self.cases.reported + self.cases.imported)[-WEEK:]))

    @property
    def days_reported_last_week(self) -> int:
        """The zeros of a silence are not reports, although the file holds them."""
        is_reported = np.isfinite(self.cases.reported) & ~diagnose(self.cases).silence
        return int(is_reported[-WEEK:].sum())

    @property
    def last_week(self) -> Total | None:
        """As it will stand once the late reports are in."""
        return total_of(self.nowcast, *self.nowcast._main_week()) if self.nowcast else None

    @property
    def coming_weeks(self) -> list[Total]:
        if not self.prediction:
            return []
        ends = range(int(self.cases.days[-1]) + WEEK, int(self.prediction._days[-1]) + 1, WEEK)
        return [total_of(self.prediction, end - WEEK + 1, end) for end in ends]
