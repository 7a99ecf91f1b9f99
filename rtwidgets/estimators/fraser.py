"""Fraser's (2007) estimator, with the confidence intervals of Hotz et al. (2020)."""

from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rtwidgets.core.arrays import Bools, Floats, ratio
from rtwidgets.core.cases import Cases, notes_on_days
from rtwidgets.core.errors import InputError
from rtwidgets.core.estimate import Estimate, Kind
from rtwidgets.core.estimator import Estimator
from rtwidgets.core.fault_marks import days_felt
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.notes import Note
from rtwidgets.core.parameters import parameter
from rtwidgets.core.pens import RED, Pen
from rtwidgets.core.uncertainty import Normal
from rtwidgets.core.views import View
from rtwidgets.estimators import pressure

# A gamma profile never quite ends, so the case R cannot wait for all of it.
_SHARE_OF_FUTURE_NEEDED = 0.99
# Dividing by the last traces of a generation time's tail would overflow.
_NO_PRESSURE = 1e-100


class Fraser(Estimator):
    """Each day's cases over its infection pressure, unsmoothed, as in Hotz et al. (2020)."""

    pen: ClassVar[Pen] = Pen(RED, weight=0.4)  # so jagged that it would hide the others
    takes_imported: ClassVar[bool] = True

    generation: GenerationTime = pressure.generation_parameter("covid19_hotz")
    window: int = pressure.window_parameter(1)
    shift: int = parameter(
        7,
        min=0,
        max=100,
        slider=(0, 21),
        label="Shift (days)",
        help="Days from infection to report. Each estimate is dated this much earlier.",
        role="delay",
    )
    kind: Kind = parameter(
        "instantaneous",
        label="Reproduction number",
        captions=("Instantaneous R", "Case R"),
        help="Transmission on each day, or the number whom that day's cases go on to infect.",
        advanced=True,
    )
    min_window_cases: float = parameter(
        5.0,
        min=0,
        max=1e6,
        slider=(0, 50),
        step=1,
        label="Fewest cases",
        help="No estimate is given for a window with fewer cases than this.",
        by_outbreak={"small": 1},
        advanced=True,
    )
    min_pressure: float = parameter(
        5.0,
        min=0,
        max=1e6,
        slider=(0, 50),
        step=1,
        label="Least infection pressure",
        help="No estimate is given for a window with less infection pressure than this.",
        by_outbreak={"small": 1},
        advanced=True,
    )
    drop_last: int = parameter(
        0,
        min=0,
        max=100,
        slider=(0, 14),
        label="Last days to ignore",
        help="Recent counts are often incomplete. The paper ignores three days of German data.",
        advanced=True,
    )

    def estimate(self, cases: Cases) -> Estimate:
        pressure.require_days(cases, self.window, f"a window of {self.window} days")
        lost = self.shift + self.drop_last
        pressure.require_days(cases, lost + 2, f"a shift and ignored days of {lost}")
        sums = pressure.WindowSums.of(cases, self.generation, self.window)
        day = np.arange(len(cases))
        defined = (
            (sums.cases >= self.min_window_cases)
            & (sums.pressure >= max(self.min_pressure, _NO_PRESSURE))
            & (day < len(cases) - self.drop_last)
        )
        per_pressure = ratio(np.ones(len(cases)), sums.pressure * defined)
        r: Floats
        se: Floats
        r, se = sums.cases * per_pressure, np.sqrt(sums.cases) * per_pressure
        reasons, lag, looks_ahead = sums.reasons, float(self.window // 2), 0
        if self.kind == "case":
            r, se, reasons = self._case_r(cases, r, per_pressure, reasons)
            lag, looks_ahead = lag - self.generation.mean, days_felt(self.generation)
        if np.isnan(r[self.shift :]).all():
            raise InputError(
                Note(
                    "few_cases",
                    f"The cases are too few: Fraser needs windows with {self.min_window_cases:g} "
                    f"cases and an infection pressure of {self.min_pressure:g}"
                    f"{', for a whole generation' if self.kind == 'case' else ''}.",
                    in_python="Lengthen the window, or lower min_window_cases and min_pressure.",
                    on_page="Lengthen the window, or lower those two settings.",
                )
            )
        notes = list(pressure.data_notes(cases, pressure.LEFT_OUT_OF_SUMS))
        dropped = day >= len(cases) - self.drop_last
        words = f"The last {self.drop_last} days were ignored as incomplete."
        notes += notes_on_days(cases, "last_days_ignored", dropped, words)
        return Estimate(
            cases,
            r,
            distribution=Normal(r, se),
            reasons=reasons,
            notes=notes,
            kind=self.kind,
            lag=lag,
            shift=self.shift,
            looks_ahead=looks_ahead,
            allowed_for=dropped,
            details={"pressure": sums.daily_pressure, "se": se},
        )

    def explanatory_view(self, estimate: Estimate) -> View:
        """The infection pressure, over the cases."""
        return pressure.view(estimate)

    def _case_r(
        self, cases: Cases, r: Floats, per_pressure: Floats, reasons: dict[str, Bools]
    ) -> tuple[Floats, Floats, dict[str, Bools]]:
        """Equation 6: the instantaneous R of the following days, weighted by the profile."""
        profile = self.generation.pmf

        def ahead(values: Floats) -> Floats:
            """Shape (days, lags): each day's future, weighted."""
            padded = np.r_[np.nan_to_num(values), np.zeros(len(profile) - 1)]
            return sliding_window_view(padded, len(profile)) * profile

        share = ahead(np.isfinite(r) * 1.0).sum(axis=1)
        share[share < _SHARE_OF_FUTURE_NEEDED] = 0
        # The result is linear in the counts. Windows overlap, so gather each count's whole
        # coefficient before squaring it.
        margin = self.window - 1
        weights = np.pad(ahead(per_pressure), ((0, 0), (margin, margin)))
        coefficients = sliding_window_view(weights, self.window, axis=1).sum(axis=2)
        counts = np.pad(cases.counts * cases.observed, (margin, len(profile) - 1))
        variance = (coefficients**2 * sliding_window_view(counts, len(profile) + margin)).sum(
            axis=1
        )
        # A day inherits the reasons of the days ahead, if too much of its weight falls on those.
        is_reliable = ~np.logical_or.reduce(list(reasons.values()))
        is_doubted = ahead(is_reliable * 1.0).sum(axis=1) < pressure.SHARE_OF_GENERATION_NEEDED
        inherited = {
            name: is_doubted & ahead(days * 1.0).any(axis=1) for name, days in reasons.items()
        }
        return ratio(ahead(r).sum(axis=1), share), ratio(np.sqrt(variance), share), inherited
