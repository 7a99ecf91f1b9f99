"""The reasons for which a day's R is unreliable. A day is reliable when it has none."""

# Below ten cases the Poisson error alone exceeds 30%.
FEWEST_RELIABLE_CASES = 10
# Higher than measles in a susceptible population: a reporting artefact, whatever the method.
HIGHEST_PLAUSIBLE_R = 20

REASONS = {
    # Faults in the reporting, which `fit` marks for every method.
    "silence": "reporting seems to have stopped",
    "backlog": "it rests on a backlog of cases",
    "final_leap": "the last counts leap, and may be a backlog",
    "final_fall": "the last counts fall, and may be incomplete",
    "recent_onsets": "recent onsets are not all reported yet",
    "batches": "the cases are reported in batches",
    "nowcast": "the nowcast is mostly guesswork",
    # Each method decides these for itself.
    "warm_up": "it is too early in the series",
    "too_recent": "it is too recent to show in the counts",
    "gaps": "too many days have no report",
    "few_cases": "there are too few cases",
    "prior": "the prior outweighs the counts",
    "poor_fit": "the model does not fit the counts",
    "not_converged": "the fit did not settle",
    "wide_interval": "the interval is very wide",
    "implausible": "the value is implausible",
    "method": "the method marks it so",
    "no_estimate": "there is no estimate",
}
"""The columns of `Estimate.reasons`, each with the words that follow "unreliable because"."""


def reason_in_words(reason: str) -> str:
    """A user's own method may give reasons of its own, which are shown by their names."""
    return REASONS.get(reason, reason.replace("_", " "))
