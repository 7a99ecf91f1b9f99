"""Voilà, set up for the apps."""

import os
import threading
import webbrowser
from pathlib import Path
from typing import Any

from jupyter_client.manager import KernelManager
from tornado.ioloop import IOLoop
from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila

from rtwidgets.core.errors import InputError

_LANDING = "voila/render/index.ipynb"
# A closing page's request to stop its kernel is refused (voila issue 1458), so kernels are culled.
_IDLE_SECONDS, _CULL_EVERY_SECONDS = 120, 30
_PING_MS = 30_000


class AppServer(Voila):
    show_browser = False

    def init_handlers(self) -> list[Any]:
        landing = {"url": self.base_url + _LANDING, "permanent": False}
        return [(self.base_url, RedirectHandler, landing), *super().init_handlers()]

    def listen(self) -> None:
        IOLoop.current().add_callback(self._announce)
        try:
            super().listen()
        except SystemExit:
            raise InputError(f"Port {self.port} is not free. Choose another with --port.") from None

    def _announce(self) -> None:
        url = self.connection_url + _LANDING
        print(f"The apps are at {url}\nPress Ctrl-C to stop.", flush=True)
        if self.show_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


def serve(folder: Path, port: int | None, open_browser: bool) -> None:
    # A "python3" kernel in the user's home may belong to a Python without this package.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    config = Config()
    config.MappingKernelManager.cull_idle_timeout = _IDLE_SECONDS
    config.MappingKernelManager.cull_interval = _CULL_EVERY_SECONDS
    config.Voila.tornado_settings = {"ws_ping_interval": _PING_MS, "ws_ping_timeout": _PING_MS}
    if hasattr(KernelManager, "transport_encryption"):  # older releases lack it
        config.KernelManager.transport_encryption = "auto"
    server = AppServer.instance(config=config)
    server.show_browser = open_browser
    arguments = [str(folder), "--no-browser", "--Voila.ip=127.0.0.1", "--Voila.log_level=ERROR"]
    if port:
        arguments += [f"--Voila.port={port}", "--Voila.port_retries=0"]
    server.initialize(arguments)
    server.start()
