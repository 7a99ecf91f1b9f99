"""Rows that share a day and a region: which to keep, and which to add up."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rtwidgets.core.arrays import Ints
from rtwidgets.core.words import listing
from rtwidgets.readers.applying.grouping import after_step
from rtwidgets.readers.applying.rows import Label, Rows
from rtwidgets.readers.applying.stages import Stages
from rtwidgets.readers.columns import cells, privacy
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.labels import combine, has_repeats, varies_within
from rtwidgets.readers.columns.vocabulary import (
    COUNTS,
    GROUPS,
    PLACES,
    Name,
    means_everyone,
    means_no_case,
)
from rtwidgets.readers.guessing import counts, parts, questions, totals, versions
from rtwidgets.readers.guessing.regions import MOST_GROUPS, are_measures
from rtwidgets.readers.options import Ambiguous, Keywords, Options, guessed, in_python
from rtwidgets.readers.plan import COLUMNS_ADDED, Plan, Step, noting

_NOT_PARTS = "and they are not known to be parts of a whole."


class OpenChoice(NamedTuple):
    """A column by which the user must choose rows."""

    cause: str
    label: Label
    supposed: tuple[str, ...]
    """The likeliest choice, which is supposed in order to find any other choices that are open."""
    is_favourite: bool = True


def which_rows_are_added(plan: Plan, stages: Stages, given: Options) -> Plan:
    """Parts of a whole are added, without their total. Other groups are a guess, or a question."""
    return sorted_out(stages.rows(plan), plan, stages, given)


def sorted_out(rows: Rows, plan: Plan, stages: Stages, given: Options) -> Plan:
    sorting = _Sorting(rows, plan, stages, given)
    if plan.layout == "line list":
        sorting.ask_about_people()
    else:
        sorting.sort_counts()
    if sorting.open_choices:
        raise _question(sorting.open_choices, rows, plan, given)
    return sorting.plan


@dataclass
class _Sorting:
    """The rows that are left, and the plan with the steps that left them."""

    rows: Rows
    plan: Plan
    stages: Stages
    given: Options
    open_choices: list[OpenChoice] = field(default_factory=list)

    def ask_about_people(self) -> None:
        """Every person is a part of the whole, if all are cases of the same disease."""
        self._ask_which_disease()
        for label in self._unchosen(self.rows.labels):
            name = label.name
            about_case = "kind" in name or ("cases" in name and "identifier" not in name)
            if about_case and label.column.kind == "text" and len(label.present) <= MOST_GROUPS:
                cases = tuple(value for value in label.values if not means_no_case(value))
                if 0 < len(cases) < len(label.present):
                    self._ask(OpenChoice("Some rows may not be cases.", label, cases))

    def sort_counts(self) -> None:
        if self.plan.adds_regions:
            places, *others = self.rows.labels or [None]
            if places and places.title == (self.plan.region or "region"):
                is_part = not places.name.any(*GROUPS)
                self.rows = replace(self.rows, labels=(replace(places, is_part=is_part), *others))
        self._ask_which_disease()
        if not has_repeats(self.rows.cells):
            return
        self.rows = replace(self.rows, positions=None)
        spare = [label for label in self.rows.labels if not is_used(label, self.plan)]
        used = tuple(label for label in self.rows.labels if label not in spare)
        self.rows = replace(self.rows, labels=used)
        self._settle_second_dates()
        while True:
            self._keep_only_cases()
            self._drop_totals()
            if not (self._settle_unknown_label() or self._check_parts() or self._use_spare(spare)):
                break
        self.plan = replace(self.plan, added=tuple(label.title for label in self.rows.labels))

    def _take(self, step: Step) -> None:
        self.rows = after_step(self.rows, step, self.plan)
        self.plan = replace(self.plan, steps=(*self.plan.steps, step))

    def _ask(self, choice: OpenChoice) -> None:
        self.open_choices.append(choice)
        label = self.rows.label(choice.label.title)
        self.rows = self.rows.take(label.holding(choice.supposed))
        self._mark_as_parts(label)

    def _ask_for_one(self, cause: str, label: Label) -> None:
        self._ask(OpenChoice(cause, label, *_likeliest(label, self.rows)))

    def _mark_as_parts(self, label: Label) -> None:
        labels = (
            replace(e, is_part=True) if e.title == label.title else e for e in self.rows.labels
        )
        self.rows = replace(self.rows, labels=tuple(labels))

    def _unchosen(self, labels: tuple[Label, ...]) -> list[Label]:
        settled = {*dict(self.plan.where), *(each.label.title for each in self.open_choices)}
        return [label for label in labels if label.title not in settled]

    @property
    def _repeat(self) -> str:
        keys = self.rows.cells
        place = self.rows.place(int(np.argmax(np.bincount(keys)[keys] > 1)))
        return f"There is more than one count for {place},"

    def _ask_which_disease(self) -> None:
        """Two diseases must not become one series, even where they never share a day."""
        for title in [e.title for e in self._unchosen(self.rows.labels) if e.name.only("disease")]:
            label = self.rows.label(title)
            if label.column.kind == "text" and varies_within(self.rows.regions, label.codes):
                self._ask_for_one("The file has more than one disease.", label)

    def _settle_second_dates(self) -> None:
        """Versions give way to the latest, and late reports become parts."""
        dated = [label for label in self.rows.labels if versions.is_second_date(label.column)]
        for title in [e.title for e in sorted(dated, key=lambda e: "vintage" not in e.name)]:
            step, guesses = versions.step_for(title, self.rows, self.plan, self.stages, self.given)
            self.plan = noting(self.plan, *guesses)
            if step and step.action == "latest":
                self._take(step)
            if step and step.action == "keep":  # all of them
                self._mark_as_parts(self.rows.label(title))
                self.plan = replace(self.plan, adds_late_reports=True)
            else:
                labels = tuple(label for label in self.rows.labels if label.title != title)
                self.rows = replace(self.rows, labels=labels)

    def _keep_splitting_labels(self) -> None:
        """Keep only the labels that differ within a day and region, and mark those of parts."""
        rows, chosen = self.rows, dict(self.plan.where)
        labels = [label for label in rows.labels if varies_within(rows.cells, label.codes)]
        marked = (
            replace(e, is_part=e.title in chosen or parts.are_parts(e, rows.region)) for e in labels
        )
        self.rows = replace(rows, labels=tuple(marked))

    def _keep_only_cases(self) -> None:
        """Rows of cases beside rows of deaths or tests, and of nothing else, need no question."""
        self._keep_splitting_labels()
        for label in self.rows.labels:
            if label.is_part or len(label.present) > MOST_GROUPS:
                continue
            rest = tuple(v for v in label.values if not Name(v).any("outcome", "derived"))
            if len(rest) == 1 and "cases" in Name(rest[0]) and are_measures(label.values):
                self._take(Step("keep", label.title, rest))
                return self._keep_only_cases()

    def _drop_totals(self) -> None:
        """Never both a total and its parts."""
        for title in [label.title for label in self.rows.labels]:
            label = next((each for each in self.rows.labels if each.title == title), None)
            if label is None or title == COLUMNS_ADDED:
                continue
            # The total of all diseases is no epidemic, and of positives and negatives is tests.
            may_have_one = not (label.name.only("disease") or are_measures(label.values))
            if (label.is_part or may_have_one) and (step := totals.step_for(self.rows, label)):
                self._take(step)
                self._keep_splitting_labels()

    def _settle_unknown_label(self) -> bool:
        """Add up over a label that is not known to divide a whole, as a guess, or else ask."""
        unknown = [label for label in self.rows.labels if not label.is_part]
        if subjects := [label for label in unknown if _is_subject(label.name)]:
            label = min(subjects, key=lambda each: len(each.present))
            self._ask_for_one(f"{self._repeat} {_NOT_PARTS}", label)
            return True
        keys = combine(self.rows.cells, *(e.codes for e in self.rows.labels if e.is_part))
        if not (telling := [label for label in unknown if varies_within(keys, label.codes)]):
            return False
        label = _most_telling(telling, keys)
        if parts.may_be_parts(label) and self._are_addable(label):
            words = (
                f"Rows with the same date were added up over {label.title!r}, which holds "
                f"{_on_offer(label)}. That is wrong if those groups overlap."
            )
            self._guess_parts(label, words, _likeliest(label, self.rows)[0])
        else:
            self._ask_for_one(f"{self._repeat} {_NOT_PARTS}", label)
        return True

    def _guess_parts(self, label: Label, words: str, instead: tuple[str, ...]) -> None:
        confirm, other = (self._keeping(label, values) for values in (label.values, instead))
        guess = guessed("groups_added", words, confirm, other, [label.title])
        self.plan = noting(self.plan, guess)
        self._mark_as_parts(label)

    def _keeping(self, label: Label, values: tuple[str, ...]) -> Keywords:
        """The `where` that keeps these values too. None, if they may identify people."""
        if not set(values) <= set(privacy.quotable(label.column)):
            return {}
        return _where([*self.plan.where, (label.title, values)], self.given)

    def _are_addable(self, label: Label) -> bool:
        if "derived" in counts.counted_name(self.plan, self.stages):
            return False
        # Fractions may be a model's cases, whose total over places the user has asked for.
        is_asked = self.plan.adds_regions and (label.name.any(*PLACES) or not self.plan.region)
        return is_asked or counts.are_mostly_whole(self.rows.sizes)

    def _check_parts(self) -> bool:
        """Ask, or warn, where parts cannot simply be added."""
        doubted = {title for note in self.plan.notes for title in getattr(note, "columns", ())}
        for label in self._unchosen(self.rows.labels):
            if not label.is_part or label.title == COLUMNS_ADDED:
                continue
            if not self._are_addable(label):
                why = "but they look like rates, which cannot be added."
                self._ask_for_one(f"{self._repeat} {why}", label)
            elif some := totals.of_only_some(self.rows, label):
                why = f"but {_one(label, some[0])} is a total of only some."
                others = tuple(value for value in label.values if value not in some)
                self._ask(OpenChoice(f"{self._repeat} {why}", label, others))
            elif separate := parts.without_overlap(label):
                self._ask(OpenChoice(f"{self._repeat} but the ages overlap.", label, separate))
            elif label.title not in doubted and (total := totals.possible_total(self.rows, label)):
                words = (
                    f"Rows with the same date were added up over {label.title!r}. But "
                    f"{_one(label, total)} may be the total of the others."
                )
                self._guess_parts(label, words, (total,))
            else:
                continue
            return True
        return False

    def _use_spare(self, spare: list[Label]) -> bool:
        """Take up a column of codes or remarks, if such columns tell the repeats apart."""
        keys = combine(self.rows.cells, *(label.codes for label in self.rows.labels))
        if not (spare and has_repeats(keys)):
            return False
        usable = [
            self.rows.relabelled(label)
            for label in spare
            if not (label.name.any(*COUNTS, "outcome", "derived") or label.column.is_fractional)
        ]
        usable = [e for e in usable if len(e.present) <= min(MOST_GROUPS, len(self.rows) / 2)]
        if has_repeats(combine(keys, *(label.codes for label in usable))):
            return False
        label = _most_telling(usable, keys)
        spare[:] = [each for each in spare if each.title != label.title]
        self.rows = replace(self.rows, labels=(*self.rows.labels, label))
        return True


def sorts_rows(column: Column) -> bool:
    """Whether a column sorts rows into groups, unlike a row number, a remark or another count."""
    name = column.name
    if name.any("remark", "weekday") or column.kind == "missing":
        return False
    if versions.is_second_date(column):
        return True
    if column.kind == "number":
        is_count = name.any(*COUNTS, "outcome", "derived") or column.is_fractional
        return name.any(*GROUPS, *PLACES) and not is_count
    return name.any(*GROUPS, *PLACES) or len(column.labels.texts) <= max(len(column.raw) / 2, 1)


def is_used(label: Label, plan: Plan) -> bool:
    return label.is_part or label.title in dict(plan.where) or sorts_rows(label.column)


def _is_subject(name: Name) -> bool:
    """Diseases, indicators and levels of area, which overlap or have nothing to do with another."""
    return name.any("disease", "subject") or (name.any(*PLACES) and "kind" in name)


def _most_telling(labels: list[Label], keys: Ints) -> Label:
    """The label that tells most rows apart; or a heading over it, as "Age" and "Sex" are."""
    best = max(labels, key=lambda label: combine(keys, label.codes).max())
    headings = [
        e for e in labels if varies_within(keys, e.codes) and not varies_within(best.codes, e.codes)
    ]
    return min(headings, key=lambda label: len(label.present))


def _likeliest(label: Label, rows: Rows) -> tuple[tuple[str], bool]:
    """The value that is most like cases, and whether anything but its size sets it apart."""
    sizes, width = np.nan_to_num(rows.sizes), len(label.texts)
    counted = np.bincount(label.codes, sizes > 0, width)
    fractions = np.bincount(label.codes, sizes % 1 > 0, width)
    names = {code: Name(label.texts[code]) for code in label.present[:MOST_GROUPS]}

    def merit(code: int) -> tuple[bool, ...]:
        text, name = label.texts[code], names[code]
        is_vague = cells.is_missing(text) or (means_everyone(text) and not label.is_part)
        return (
            counted[code] > 0,
            "derived" not in name,
            "outcome" not in name and not means_no_case(text),
            not fractions[code],
            not is_vague,
            "cases" in name,
        )

    best, *others = sorted(names, key=lambda code: (merit(code), counted[code]), reverse=True)
    # A heading such as "Age band" or "Sex" divides the same people as the others, so any will do.
    is_heading = all("part" in name for name in names.values())
    return (label.texts[best],), is_heading or all(merit(best) > merit(code) for code in others)


def _on_offer(label: Label) -> str:
    return privacy.values_in_words(label.values, privacy.quotable(label.column))


def _one(label: Label, value: str) -> str:
    return repr(value) if value in privacy.quotable(label.column) else "one value"


def _where(choices: list[tuple[str, tuple[str, ...]]], given: Options) -> Keywords:
    kept = {title: each[0] if len(each) == 1 else list(each) for title, each in choices}
    return {"where": {**(given.where or {}), **kept}}


def _question(choices: list[OpenChoice], rows: Rows, plan: Plan, given: Options) -> Ambiguous:
    titles = [choice.label.title for choice in choices]
    values = " ".join(f"Column {c.label.title!r} holds {_on_offer(c.label)}." for c in choices)
    example = None
    if all(
        choice.is_favourite and set(choice.supposed) <= set(privacy.quotable(choice.label.column))
        for choice in choices
    ):
        example = _where([(choice.label.title, choice.supposed) for choice in choices], given)
        advice = [f"Choose with {in_python(example)}, or with other values."]
    else:
        advice = [f"Choose with where, giving a value for {listing(titles)}."]
    advice.append("A list of values adds them up.")
    has_regions = rows.region is not None and len(rows.region.present) > 1
    if len(choices) == 1 and not has_regions and given.region is None:
        advice.append(f"Or keep them all apart with region={titles[0]!r}.")
    if plan.layout != "line list":
        advice.append(questions.IF_LINE_LIST)
    cause = f"{choices[0].cause} {values}"
    return Ambiguous(cause, "where", " ".join(advice), columns=titles, example=example)
