"""The button that saves a situation report."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from rtwidgets.codegen.code import script
from rtwidgets.codegen.terms import Term, call, resolved
from rtwidgets.core.facts import facts_of
from rtwidgets.widgets.shell.provenance import Provenance
from rtwidgets.widgets.shell.saving import File
from rtwidgets.widgets.shell.toolbar import Toolbar, file_stem


class Wanted(NamedTuple):
    data: Term[Any]
    about: Provenance
    keywords: Mapping[str, object]
    """Of `rt.report`. Those that are empty are left out."""


def add_report(
    toolbar: Toolbar, tooltip: str, wanted: Callable[[], Wanted], label: str = "Report"
) -> None:
    def plan(_: object) -> Callable[[], File]:
        now = wanted()
        return lambda: _report(now)

    toolbar.add_export(label, tooltip, plan)


def _report(wanted: Wanted) -> File:
    from rtwidgets.situation.report import compose, report
    from rtwidgets.situation.subject import subject_of

    name = file_stem("report", wanted.about.is_simulated) + ".html"
    keywords = {key: value for key, value in wanted.keywords.items() if value}
    subject = subject_of(wanted.data.value, True, {})
    if not wanted.about.source:
        notes = facts_of(subject.table).notes
        subject = replace(subject, name=wanted.about.data, notes=notes)
    remake = script(call(report, wanted.data, name, **keywords))
    return File(name, compose(subject, remake, **resolved(keywords)).html)
