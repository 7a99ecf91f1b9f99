"""The diagnosis finds simulated faults, and seldom one that is not there."""

import pytest

from diagnosis_backtest import TRIALS, error_rate

# In percent: two to three points above what the diagnosis scores. A change that passes one of these
# has made it worse at that trial. The high ones show what counts alone cannot tell.
HIGHEST_ERROR_RATES = {
    "ordinary": 3,
    "young": 12,
    "small_clusters": 10,
    "chance_zeros": 22,
    "outbreak_ends": 21,
    "regular_batches": 3,
    "weekly_totals": 3,
    "real_decline": 23,
    "real_step_down": 11,
    "real_step_up": 3,
    "days_after_two_backlogs": 3,
    "quiet_weekends": 3,
    "cluster_in_a_small_outbreak": 3,
    "slight_fall_in_large_counts": 3,
    "after_an_odd_week": 4,
    "last_day_incomplete": 39,
    "three_days_incomplete": 14,
    "eight_days_incomplete": 29,
    "young_and_incomplete": 17,
    "incomplete_after_a_backlog": 27,
    "onsets_incomplete": 18,
    "last_week_incomplete": 39,
    "holiday_dip": 23,
    "last_reports_leap": 10,
    "backlog": 12,
    "reporting_pauses": 35,
    "reporting_stops": 47,
    "last_report_is_late": 26,
    "small_batches": 22,
    "days_never_made_up": 26,
    "pause_made_up": 3,
}


@pytest.mark.parametrize("trial", TRIALS)
def test_the_error_rate_stays_within_its_bound(trial):
    assert error_rate(trial) <= HIGHEST_ERROR_RATES[trial]
