"""A local server that stands in for the publishers of the data sets."""

import dataclasses
import hashlib
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from rtwidgets.datasets.cache import RemoteFile
from rtwidgets.datasets.catalogue import CATALOGUE

BODY = b"date,Atlantis\n" + b"".join(b"2020-01-%02d,%d\n" % (d, 50 + d % 5) for d in range(1, 32))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        fault = self.server.fault
        if fault == "silent":
            self.server.finished.wait(60)
            return
        if self.server.refusals:
            status, pause = self.server.refusals.pop(0)
            self.send_response(status)
            if pause is not None:
                self.send_header("Retry-After", pause)
            self.end_headers()
            return
        if self.path == "/moved":
            self.send_response(302)
            self.send_header("Location", "/cases.csv")
            self.end_headers()
            return
        if fault in ("endless", "trickle"):
            self._stream(BODY if fault == "endless" else b"1", 0 if fault == "endless" else 0.02)
            return
        if fault == "gzip":  # with no length, so only the gzip itself shows if it is whole
            self.send_response(200)
            self.send_header("Content-Encoding", "gzip")
            self.end_headers()
            self.wfile.write(self.server.packed)
            return
        self.send_response(404 if fault == "missing" else 200)
        self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()
        self.wfile.write({"cut": BODY[:40], "altered": BODY.upper()}.get(fault, BODY))

    def _stream(self, piece, pause):
        self.send_response(200)
        self.end_headers()
        with suppress(OSError):
            while not self.server.finished.wait(pause):
                self.wfile.write(piece)

    def log_message(self, *_):
        pass


@contextmanager
def publisher(monkeypatch):
    """Serve "ecdc_cases" from here, with no other data set left that could be downloaded."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.fault, server.requests, server.finished = None, 0, threading.Event()
    server.refusals = []  # a status and a Retry-After for each of the next requests
    server.url = url = f"http://127.0.0.1:{server.server_port}/cases.csv"
    file = RemoteFile("owid/cases.csv", url, hashlib.sha256(BODY).hexdigest())
    for name, entry in list(CATALOGUE.items()):
        if entry._files:
            files = (file,) if name == "ecdc_cases" else ()
            monkeypatch.setitem(CATALOGUE, name, dataclasses.replace(entry, _files=files))
    monkeypatch.delenv("RTWIDGETS_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.finished.set()
        server.shutdown()
        server.server_close()
