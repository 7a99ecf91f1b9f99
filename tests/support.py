"""Series and estimators that several test files use."""

import signal
from pathlib import Path

import numpy as np
import pandas as pd

import rtwidgets as rt

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def dated(values, start="2020-03-01", freq="D"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq), dtype=float)


def noisy_wave(days=120, peak=400, seed=0):
    shape = np.exp(-(((np.arange(days) - days / 2) / (days / 4)) ** 2))
    return dated(np.random.default_rng(seed).poisson(5 + peak * shape))


def late_reports():
    """As they stood on 29 May 2020, the 90th day of an epidemic whose R is 1.15."""
    cases = dated(rt.simulate.renewal(1.15, initial=30, days=90).cases.to_numpy())
    reports = rt.simulate.reports(cases, rt.Delay.gamma(5, 3))
    return reports[reports["report_date"] <= cases.index[-1]].reset_index(drop=True)


def renewal_counts(r, generation, seed_cases=100.0):
    """The noise-free renewal process for a true R."""
    counts = [seed_cases]
    for today in r[1:]:
        past = zip(generation.pmf[1:], reversed(counts), strict=False)
        counts.append(today * sum(weight * count for weight, count in past))
    return np.array(counts)


def r_of_growth(rate, generation):
    """The Euler-Lotka equation."""
    return 1 / (generation.pmf @ np.exp(-rate * np.arange(len(generation.pmf))))


def codes(result):
    """The codes of the notes of a result, or of a table that was read."""
    notes = result.attrs["notes"] if isinstance(result, pd.DataFrame) else result.notes
    return {note.code for note in notes}


def note_of(result, code):
    notes = result.attrs["notes"] if isinstance(result, pd.DataFrame) else result.notes
    [note] = [note for note in notes if note.code == code]
    return note


class Ratio(rt.Estimator):
    """This week's cases over those of one generation ago."""

    lag: int = rt.parameter(5, min=1, max=20, label="Generation", help="Days per generation.")

    def estimate(self, cases):
        week = pd.Series(cases.counts).rolling(7).sum()
        r = week / week.shift(self.lag)
        return rt.Estimate(cases, r, sd=r / week**0.5, lag=3)


def descendants(widget, kind):
    """The visible widgets of a kind inside a widget, in order."""
    if widget.layout.display == "none":
        return []
    inner = [w for child in getattr(widget, "children", ()) for w in descendants(child, kind)]
    return [widget, *inner] if isinstance(widget, kind) else inner


def control(widget, description):
    import ipywidgets

    everything = descendants(widget, ipywidgets.DOMWidget)
    return next(w for w in everything if getattr(w, "description", None) == description)


def page_text(widget):
    import ipywidgets

    parts = descendants(widget, ipywidgets.HTML)
    return "\n".join(part.value for part in parts if not part.value.startswith("<style>"))


def figures(widget):
    import bqplot

    return {name: f for f in descendants(widget, bqplot.Figure) for name in f._dom_classes}


def drawn(widget, chart="rtw-r-chart"):
    """The heights of the frontmost line of a chart, without the gaps."""
    lines = [m for m in figures(widget)[chart].marks if hasattr(m, "fill") and len(m.x)]
    return lines[-1].y[np.isfinite(lines[-1].y)]


def texts_of(figure):
    from matplotlib.text import Text

    return [each for each in figure.findobj(Text) if each.get_text().strip() and each.get_visible()]


def words_of(figure):
    return " ".join(" ".join(each.get_text().split()) for each in texts_of(figure))


def assert_nothing_is_cut_or_overprinted(figure):
    figure.canvas.draw()
    boxes = {each.get_window_extent().bounds: each.get_text() for each in texts_of(figure)}
    width, height = figure.bbox.size
    for (x, y, across, up), text in boxes.items():
        assert 0 <= x <= x + across <= width, text
        assert 0 <= y <= y + up <= height, text
        for (left, low, wide, tall), other in boxes.items():
            is_apart = (
                min(x + across, left + wide) - max(x, left) < 2
                or min(y + up, low + tall) - max(y, low) < 2
            )
            assert is_apart or (x, y) == (left, low), (text, other)


def reliable_r(estimate):
    frame = estimate.to_frame()
    return frame["r"][frame["reliable"]].to_numpy()


def run_code(code, **names):
    """Run generated code, all but the chart in its last line."""
    exec(code.rstrip().rpartition("\n")[0], names)
    return names


def sent_by_button(widget, button):
    """What a button of the toolbar sends to the browser, once the newest result is shown."""
    from unittest.mock import patch

    from anywidget import AnyWidget

    assert widget.code
    with patch.object(AnyWidget, "send") as send:
        control(widget, button).click()
        widget._toolbar._saver._pipeline.wait()
    message, *buffers = send.call_args.args
    return message | ({"text": buffers[0][0]} if buffers else {})


def saved(widget, button):
    return sent_by_button(widget, button)["text"]


def share_link(app):
    return sent_by_button(app, "Share")["state"]


def settled_text(page):
    """What a page says once its background work is done."""
    page._pipeline.wait()
    return page_text(page)


def hear_ctrl_c():
    """For Popen's preexec_fn. A run in the background ignores SIGINT, and so would its child."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def right_entry(answer):
    """What a student who knew the answer to a lesson's question would enter."""
    if isinstance(answer, rt.pages.Choice):
        return [answer._key() or next(iter(answer.options))]
    if isinstance(answer, rt.pages.Curve):
        return [f"{value:f}" for value in answer._targets]
    return [answer._key() or "It is growing."]


def shown_columns(chooser):
    """What the browser is sent about each column of an upload, by its title."""
    return {column["title"]: column for column in chooser.preview._rows.columns}


def give_role(chooser, title, role):
    """Pick from the menu above a column of an upload."""
    assert role in shown_columns(chooser)[title]["offers"]
    chooser.preview._rows._receive({"title": title, "role": role})
    chooser.preview._pipeline.wait()


def tick(chooser, title, *values):
    """Keep the rows of an upload that have these values."""
    chooser.preview._rows._receive({"title": title, "ticked": values})
    chooser.preview._pipeline.wait()
