"""Runs in a visitor's kernel. Importing it does the slow part of opening an app ahead of time."""

import gc
from importlib import import_module
from typing import Any

import comm
import ipykernel.kernelapp  # noqa: F401
import ipywidgets
from ipykernel.comm.comm import BaseComm
from IPython import get_ipython

from rtwidgets.estimators import Renewal

for name in ("course.pages", "apps.explorer", "apps.forecaster", "apps.lab", "apps.policy"):
    import_module(f"rtwidgets.widgets.{name}")
Renewal().fit([90, 110] * 20).to_frame()
gc.freeze()  # or each forked kernel's collector would copy the memory that they share


class _QuietComm(BaseComm):
    """Sends nothing while the notebook runs: the browser connects later, and asks for everything.

    Nobody needs those hundreds of messages, yet the server must read them to reach a cell's output.
    """

    is_muted = False

    def publish_msg(self, *arguments: Any, **options: Any) -> None:
        if not _QuietComm.is_muted:
            super().publish_msg(*arguments, **options)


def prepare_kernel() -> None:
    ipywidgets.register_comm_target()  # if forked, there was no kernel when it was imported
    _QuietComm.kernel, events = get_ipython().kernel, get_ipython().events
    comm.create_comm = _QuietComm
    events.register("pre_run_cell", lambda _: setattr(_QuietComm, "is_muted", True))
    events.register("post_run_cell", lambda _: setattr(_QuietComm, "is_muted", False))
