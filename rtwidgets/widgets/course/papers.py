"""What the notebooks of papers need: real data or the reason for none, and numbers side by side."""

from collections.abc import Iterable, Mapping
from html import escape
from numbers import Integral, Real

import numpy as np
import pandas as pd
from IPython.display import HTML, display

from rtwidgets.core.errors import known
from rtwidgets.core.words import listing, signed
from rtwidgets.datasets import DownloadError, info, load


class RealData:
    """Published data sets by name. Nothing simulated ever stands in for them."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names, self._tables, self._reason = list(names), {}, ""
        try:
            self._tables = {name: load(name) for name in self._names}
        except DownloadError as error:
            from rtwidgets.widgets.data.sources import logged

            self._reason = logged(error)

    def __getitem__(self, name: str) -> pd.DataFrame:
        known("data set", name, self._names)
        if self._reason:
            raise DownloadError(self._reason)
        return self._tables[name].copy()

    def at_hand(self, needed_for: str) -> bool:
        """Whether the data are here. If not, the page says in this place what is left out."""
        if self._reason:
            display(HTML(_notice(f"{needed_for}: not shown, for want of the real data.")))
        return not self._reason

    def _repr_html_(self) -> str:
        if self._reason:
            return _notice(
                "Only the simulations on this page are shown. The text gives the results of a run "
                f"on the real data. {self._reason}"
            )
        sources = dict.fromkeys(info(name).source for name in self._names)
        return f'<p class="rtw rtw-credit">Data: {escape(". ".join(sources))}.</p>'

    def __repr__(self) -> str:
        return f"<Real data: {self._reason or listing(self._names)}>"


def _notice(text: str) -> str:
    return f'<p class="rtw rtw-notice" role="note">{escape(text)}</p>'


def beside_html(rows: Mapping[str, tuple[object, object]], title: str, decimals: int) -> str:
    body = "".join(
        f'<tr><th scope="row">{escape(name)}</th><td>{escape(_words(theirs, decimals))}</td>'
        f"<td>{escape(_words(ours, decimals))}</td></tr>"
        for name, (theirs, ours) in rows.items()
    )
    return (
        f'<div class="rtw rtw-beside"><table><thead><tr><th scope="col">{escape(title)}</th>'
        f'<th scope="col">Paper</th><th scope="col">Here</th></tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _words(value: object, decimals: int) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, pd.Timestamp):
        return f"{value.day} {value:%b %Y}"
    if isinstance(value, Real):
        places = 0 if isinstance(value, Integral) else decimals
        return "–" if np.isnan(float(value)) else signed(f"{float(value):z,.{places}f}")
    if isinstance(value, pd.Series) and {"r", "lower", "upper"} <= set(value.index):
        r, lower, upper = (_words(value[name], decimals) for name in ("r", "lower", "upper"))
        return f"{r} ({lower} to {upper})"
    if isinstance(value, Iterable):
        return "; ".join(_words(each, decimals) for each in value)
    return "–" if value is None else str(value)
