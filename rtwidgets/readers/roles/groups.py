"""Rows that share a day and a region. They are added only if they are parts of a whole."""

from dataclasses import replace

from rtwidgets.readers.columns import privacy
from rtwidgets.readers.columns.column import Column
from rtwidgets.readers.columns.labels import combine, has_repeats, varies_within
from rtwidgets.readers.columns.vocabulary import COUNTS, GROUPS, PLACES, Name
from rtwidgets.readers.options import Ambiguous
from rtwidgets.readers.roles import doubts, parts, questions, totals, versions
from rtwidgets.readers.roles.decisions import Decisions, RowChoice
from rtwidgets.readers.roles.rows import Label, Rows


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


def unnamed_region(columns: list[Column], decisions: Decisions) -> Column | None:
    """Labels of which nothing is known. As regions their rows stay apart, under their names."""
    labels = [c for c in columns if c.kind == "text" and sorts_rows(c)]
    labels = [
        c for c in labels if not (c.name.any(*GROUPS, "vintage") or decisions.chosen_for(c.title))
    ]
    labels = [c for c in labels if len(c.labels.texts) > 1 and not _names_measures(c.labels.texts)]
    # Rows by onset and rows by diagnosis count the same people.
    labels = [c for c in labels if c.labels.find("onset") is None]
    return max(labels, key=lambda column: len(column.labels.texts), default=None)


def _names_measures(values: list[str] | tuple[str, ...]) -> bool:
    """Whether labels are such as "tests" and "deaths"."""
    names = [Name(value) for value in values] if len(values) <= doubts.MOST_VALUES else []
    return any(name.understood and "outcome" in name for name in names)


def settle(rows: Rows, decisions: Decisions) -> Rows:
    """The rows to add, with only the labels that tell them apart. Or ask which to keep."""
    if decisions.layout == "line list":
        return _settle_people(rows, decisions)
    first_cause = ""
    while doubt := doubts.several_diseases(rows, decisions):
        first_cause = first_cause or doubt.cause
        rows = _suppose(rows, doubt, decisions)
    if has_repeats(rows.cells):
        used = tuple(label for label in rows.labels if is_used(label, decisions))
        rows = replace(rows, labels=used, spare=tuple(e for e in rows.labels if e not in used))
        rows = versions.keep_latest(rows, decisions)
        first_cause = first_cause or versions.doubt(decisions)
        while True:
            rows = _without_totals(
                _only_cases(_with_splitters(rows, decisions), decisions), decisions
            )
            if not (doubt := doubts.not_parts(rows, decisions) or doubts.unexplained(rows)):
                break
            first_cause = first_cause or doubt.cause
            rows = _suppose(rows, doubt, decisions)
    else:
        rows = replace(rows, labels=())
    if first_cause:
        raise _ask(first_cause, rows, decisions)
    if rows.labels:
        _enter_added(rows.labels, decisions)
    if has_repeats(keys := combine(rows.cells, *(label.codes for label in rows.labels))):
        may_be_people = decisions.layout == "rows" and "cases" not in rows.counted
        raise questions.repeated(rows.place(doubts.first_repeat(keys)), may_be_people)
    return rows


def is_used(label: Label, decisions: Decisions) -> bool:
    return label.is_part or bool(decisions.chosen_for(label.title)) or sorts_rows(label.column)


def _ask(cause: str, rows: Rows, decisions: Decisions) -> Ambiguous:
    no_regions = rows.region is None or len(rows.region.present) < 2
    return questions.which_rows(decisions, cause, no_regions and decisions.given.region is None)


def _suppose(rows: Rows, doubt: doubts.Doubt, decisions: Decisions) -> Rows:
    """Carry on as if the user had chosen, to find every other choice that they will need."""
    label = doubt.label
    may_quote = tuple(privacy.quotable(label.column)) if label.column.is_private else None
    decisions.choices[label.title] = RowChoice(
        label.title, label.values, suggested=doubt.suggested, may_quote=may_quote
    )
    return rows.take(label.holding(doubt.suggested))


def _with_splitters(rows: Rows, decisions: Decisions) -> Rows:
    """Only the labels that differ within a day and region, each marked if its rows are parts."""
    labels = [label for label in rows.labels if varies_within(rows.cells, label.codes)]
    return replace(
        rows,
        labels=tuple(
            replace(label, is_part=True)
            if decisions.chosen_for(label.title) or parts.are_parts(label, rows.region)
            else label
            for label in labels
        ),
    )


def _only_cases(rows: Rows, decisions: Decisions) -> Rows:
    """Rows of cases beside rows of deaths or tests, and of nothing else, need no question."""
    for label in rows.labels:
        if label.is_part or len(label.present) > doubts.MOST_VALUES:
            continue
        others = [value for value in label.values if Name(value).any("outcome", "derived")]
        rest = tuple(value for value in label.values if value not in others)
        if len(rest) == 1 and "cases" in Name(rest[0]) and _names_measures(others):
            decisions.choices[label.title] = RowChoice(label.title, label.values, chosen=rest)
            decisions.assign("chosen", label.title)
            kept = _with_splitters(rows.take(label.holding(rest)), decisions)
            return _only_cases(kept, decisions)
    return rows


def _without_totals(rows: Rows, decisions: Decisions) -> Rows:
    """Never both a total and its parts."""
    for title in [label.title for label in rows.labels]:
        label = next((each for each in rows.labels if each.title == title), None)
        if label is None or not (label.is_part or _may_have_total(label)):
            continue
        if found := totals.find(rows, label):
            decisions.totals[title] = found.values
            decisions.assign("total", title)
            if not decisions.chosen_for(title):
                chosen = found.values if found.is_whole else ()
                decisions.choices[title] = RowChoice(title, label.values, chosen)
            rows = _with_splitters(found.rows, decisions)
    return rows


def _may_have_total(label: Label) -> bool:
    """The total of all diseases is no epidemic, and that of positives and negatives is tests."""
    return not (label.name.only("disease") or _names_measures(label.values))


def _enter_added(labels: tuple[Label, ...], decisions: Decisions) -> None:
    for label in labels:
        if label.is_part:
            decisions.joined |= label.column.labels.joined
            decisions.assign("added", label.title)
            if label.title in decisions.roles and len(label.present) <= doubts.MOST_VALUES:
                decisions.choices.setdefault(label.title, RowChoice(label.title, label.values))


def _settle_people(rows: Rows, decisions: Decisions) -> Rows:
    """Every person is a part of the whole, if all have the same disease."""
    cause = ""
    while doubt := doubts.several_diseases(rows, decisions) or doubts.not_all_cases(
        rows, decisions
    ):
        cause = cause or doubt.cause
        rows = _suppose(rows, doubt, decisions)
    if cause:
        raise _ask(cause, rows, decisions)
    for label in rows.labels:
        is_menu = label.column.kind == "text" and label.name.any(*GROUPS, *PLACES)
        if is_menu and 1 < len(label.present) <= doubts.MOST_VALUES:
            decisions.choices.setdefault(label.title, RowChoice(label.title, label.values))
    return replace(rows, labels=())
