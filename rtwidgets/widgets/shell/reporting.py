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


class ReportRequest(NamedTuple):
    data: Term[Any]
    provenance: Provenance
    keywords: Mapping[str, object]
    """The keywords for `rt.report`. Empty ones are left out."""


def add_report(
    toolbar: Toolbar, tooltip: str, request: Callable[[], ReportRequest], label: str = "Report"
) -> None:
    def plan(_: object) -> Callable[[], File]:
        settings = request()  # read now, on the UI thread
        return lambda: _report(settings)

    toolbar.add_export(label, tooltip, plan)


def _report(request: ReportRequest) -> File:
    from rtwidgets.situation.report import compose, report
    from rtwidgets.situation.subject import subject_of

    name = file_stem("report", request.provenance.is_simulated) + ".html"
    keywords = {key: value for key, value in request.keywords.items() if value}
    subject = subject_of(request.data.value, True, {})
    if not request.provenance.source:
        notes = facts_of(subject.table).notes
        subject = replace(subject, name=request.provenance.data, notes=notes)
    remake = script(call(report, request.data, name, **keywords))
    return File(name, compose(subject, remake, **resolved(keywords)).html)
