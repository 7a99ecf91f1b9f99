"""What a fit took from Belgium, and what its bands allow for."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rtwidgets.core.cases import Counts
from rtwidgets.core.estimator import Estimator, changed_values
from rtwidgets.core.facts import facts_of
from rtwidgets.core.notes import Note, as_notes
from rtwidgets.estimators.sird.data import CALIBRATED_SERIES, in_words
from rtwidgets.estimators.sird.model import ExactModel
from rtwidgets.estimators.sird.priors import BELGIANS, MEAN

if TYPE_CHECKING:
    from rtwidgets.state_space import Posterior


def notes_on(
    settings: Estimator, data: Counts, model: ExactModel, posterior: "Posterior | None"
) -> list[Note]:
    notes = list(_borrowed(settings, data, model))
    if posterior is None:
        notes.append(Note("parameters_known", "The bands take the parameters as known."))
    else:
        notes += _on_the_posterior(posterior, model)
    if model.bounded and model.observed.logs["cases"].notna().any():
        notes.append(
            Note(
                "bound_by_cases",
                "Infections must exceed reported cases, which lifts R on days with cases.",
            )
        )
    return notes


def _borrowed(settings: Estimator, data: Counts, model: ExactModel) -> Iterator[Note]:
    changed = changed_values(settings)
    published = sum(name not in changed for name in MEAN._fields)
    which = "The parameters" if published == len(MEAN) else f"{published} of the 16 parameters"
    if facts_of(data).dataset == "belgium":
        if published:
            yield Note(
                "published_parameters", f"{which} are the published posterior mean of Arias et al."
            )
        return
    if published:
        yield Note(
            "borrowed_parameters",
            f"{which} are Belgium's in 2020, until they are estimated by sampling.",
        )
    present = model.observed.logs.notna().any()
    if names := [n for n in CALIBRATED_SERIES if present[n] and f"{n}_error" not in changed]:
        yield Note(
            "borrowed_errors",
            f"The errors in {in_words(names)} are Belgium's, until they are calibrated.",
        )
    if "population" not in changed:
        yield Note(
            "borrowed_population", f"The population is Belgium's, {BELGIANS:,}, until you set it."
        )


def _on_the_posterior(posterior: "Posterior", model: ExactModel) -> Iterator[Note]:
    from rtwidgets.state_space.posterior import is_drawn_for

    yield Note("parameters_sampled", "The bands allow for the parameters' posterior.")
    yield from as_notes(posterior.notes)
    match is_drawn_for(posterior, model, model.observed.logs):
        case False:
            yield Note(
                "posterior_of_other_data",
                "That posterior was sampled for other data or settings, so it may not suit them.",
            )
        case None:
            yield Note(
                "posterior_from_file",
                "That posterior was read from a file. Be sure that it is for these data.",
            )
