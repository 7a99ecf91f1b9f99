"""The page that compares variants."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import traitlets

from rtwidgets.analysis.variants.advantage import (
    Advantage,
    Generation,
    assumptions_of,
    variant_advantage,
)
from rtwidgets.analysis.variants.counts import Variants, by_name
from rtwidgets.codegen.terms import call, given
from rtwidgets.core.cases import Counts
from rtwidgets.core.errors import known
from rtwidgets.core.facts import carry, facts_of
from rtwidgets.core.lags import GenerationTime
from rtwidgets.core.parameters import Parameter
from rtwidgets.readers.columns.vocabulary import is_total
from rtwidgets.readers.variants import read_variants
from rtwidgets.widgets.apps.intervals.variants_tabs import VariantsFit, all_tabs
from rtwidgets.widgets.controls.parameters import bound_control
from rtwidgets.widgets.controls.traits import LinkField, ParameterTrait, link_fields
from rtwidgets.widgets.data.page import DataOffer, DataPage, datasets_where, with_stand_in
from rtwidgets.widgets.data.sources import Source
from rtwidgets.widgets.data.tables import as_table
from rtwidgets.widgets.data.upload import UploadReader
from rtwidgets.widgets.elements.layout import set_visible
from rtwidgets.widgets.elements.menu import Menu
from rtwidgets.widgets.shell.page import HasTabBar
from rtwidgets.widgets.shell.pipeline import Job
from rtwidgets.widgets.shell.provenance import Provenance

_COVID = GenerationTime.preset("covid19")
_GENERATION = Parameter("generation", GenerationTime, _COVID, label="Generation time")
_OWN_GENERATION = Parameter("own_generation", GenerationTime, _COVID, label="Its generation time")
_OVERDISPERSION = Parameter(
    "overdispersion",
    bool,
    True,
    label="Allow for scatter beyond chance",
    help="Between days, weeks and regions. Without it, the intervals are far too narrow.",
)
_WHICH_DISEASE = (
    "Which disease is this?\nThese numbers assume COVID-19's generation time, and the advantage "
    "depends on it. Choose yours under Generation time."
)
_OFFER = DataOffer(
    datasets_where(lambda each: each.holds == "variants"),
    with_stand_in("simulated_variants"),
    UploadReader(read_variants, "variants"),
)
_OWNER = "variants"  # in a link, which this page shares with that of the pairs


class VariantWidget(HasTabBar, DataPage[VariantsFit]):
    """The variants' shares and R, and the advantage by time, region and generation time.

    `variants` is a data set's name, or what `rt.variant_advantage` takes, as are the others.
    """

    reference = traitlets.Unicode(help="The variant that the others are compared with.")
    total = traitlets.Unicode(help="The column of all cases, if the others are sequenced samples.")
    generation = ParameterTrait(_GENERATION)
    differing = traitlets.Unicode(help="A variant that has `own_generation`, or empty.")
    own_generation = ParameterTrait(_OWN_GENERATION)
    overdispersion = ParameterTrait(_OVERDISPERSION)

    def __init__(
        self,
        variants: str | Variants = "simulated_variants",
        generation: Generation | Mapping[str, Generation] | None = None,
        *,
        total: Counts | None = None,
    ) -> None:
        first = variants if isinstance(variants, str) else _own_source(variants, total)
        super().__init__()
        self._data = self._add_data(_OFFER, first, self._adopt)
        self._is_disease_known = generation is not None
        self._further: dict[str, GenerationTime] = {}
        """Generation times that were given for more variants than the controls can show."""
        self._make_controls()
        self.observe(self._refit, [field.name for field in self._settings()])
        self.observe(lambda _: setattr(self, "_is_disease_known", True), "generation")
        if not isinstance(generation, Mapping):
            self.generation = generation or _COVID
        self._open()
        if isinstance(generation, Mapping):
            self._assume(generation)

    @property
    def advantage(self) -> Advantage:
        """The estimate on screen. Waits for it."""
        return self._newest_fit().advantage.value

    def __repr__(self) -> str:
        return f"VariantWidget({self.dataset!r}, reference={self.reference!r})"

    def _assume(self, generations: Mapping[str, Generation]) -> None:
        assumed = variant_advantage(self._data.source.frame, generations).generations
        shared = assumed[self.reference]
        own = {name: each for name, each in assumed.items() if each != shared}
        with self._hold():
            self.generation, self.differing = shared, next(iter(own), "")
            self.own_generation, self._further = own.pop(self.differing, shared), own
            self._refit()

    def _make_controls(self) -> None:
        self._menus: dict[str, Menu[str]] = {
            trait: Menu(label, partial(setattr, self, trait))
            for trait, label in (
                ("reference", "Compared with"),
                ("total", "The counts are"),
                ("differing", "Another generation time for"),
            )
        }
        self._own_editor = bound_control(self, _OWN_GENERATION)
        self._sidebar.children = [
            *(self._data.menu, *self._data.upload_controls),
            *(self._menus["reference"], self._menus["total"], *self._add_tabs(all_tabs())),
            *(bound_control(self, _GENERATION), self._menus["differing"], self._own_editor),
            bound_control(self, _OVERDISPERSION),
        ]

    def _settings(self) -> Iterator[LinkField]:
        names = "total", "reference", "generation", "differing", "own_generation", "overdispersion"
        return link_fields(self, *names, owner=_OWNER)

    def _link_fields(self) -> Iterator[LinkField]:
        yield from self._data_link_fields(_OWNER)
        yield from self._settings()
        yield from link_fields(self, "tab", owner=_OWNER)
        yield from self._tab_link_fields()

    def _other_settings(self) -> dict[str, object]:
        return {"further": self._further} if self._further else {}

    def _take_other_settings(self, settings: Mapping[str, Any]) -> None:
        self._further = dict(settings.get("further", {}))
        self._refit()

    def _provenance(self, fitted: VariantsFit) -> Provenance:
        return replace(fitted.source.provenance, assumptions=assumptions_of(fitted.advantage.value))

    @traitlets.validate("reference", "total", "differing")
    def _valid_variant(self, proposal: traitlets.Bunch) -> str:
        if not proposal.value and proposal.trait.name != "reference":
            return ""
        return known("variant", proposal.value, _names(self._data.source))

    def _adopt(self, source: Source) -> None:
        names = _names(source)
        self.total, self.differing, self._further = next(filter(is_total, names), ""), "", {}
        self.reference = next((name for name in names if name != self.total), names[0])

    def _show_controls(self, source: Source) -> None:
        names = _names(source)
        variants = {name: name for name in names if name != self.total}
        totals = {name: f"Samples from “{name}”" for name in names if len(names) > 2}
        totals = totals if any(map(is_total, names)) else {"": "All cases", **totals}
        choices = {"reference": variants, "total": totals, "differing": {"": "None", **variants}}
        for trait, menu in self._menus.items():
            menu.show(choices[trait], getattr(self, trait))
            set_visible(menu, len(choices[trait]) > 1)
        set_visible(self._own_editor, bool(self.differing))

    def _warning(self) -> str:
        is_known = self._data.source.info or self._is_disease_known
        return super()._warning() if is_known else _WHICH_DISEASE

    def _fit_job(self) -> Job[VariantsFit]:
        source = self._data.source
        self._show_controls(source)
        own = self._further | ({self.differing: self.own_generation} if self.differing else {})
        each = {
            name: own.get(name, self.generation) for name in _names(source) if name != self.total
        }
        keywords: dict[str, object] = {"total": self.total} if self.total else {}
        keywords |= {} if self.overdispersion else {"overdispersion": False}
        advantage = call(
            variant_advantage,
            source.cases,
            each if own else self.generation,
            reference=self.reference,
            **keywords,
        ).named("advantage")

        def fit() -> VariantsFit:
            _ = advantage.value
            return VariantsFit(source, advantage)

        return Job(fit)


def _names(source: Source) -> list[str]:
    return list(map(str, source.frame.columns.unique(0)))


def _own_source(variants: Variants, total: Counts | None) -> Source:
    tables = by_name(variants) | ({} if total is None else {"total": total})
    by_region = {
        name: each if isinstance(each, pd.DataFrame) and each.shape[1] > 1 else as_table(each, None)
        for name, each in tables.items()
    }
    frame = carry(facts_of(variants), pd.concat(by_region, axis=1))
    return Source("Your variants", given(frame), is_spelt_out=True)
