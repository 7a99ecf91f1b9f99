"""Background work in which the newest request wins."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from rtwidgets.core import progress

Result = TypeVar("Result")
# Waiting in the slider's own callback keeps the kernel busy, and the browser sends no new value
# to a busy kernel. So quick fits follow a drag without a backlog, and without a progress bar.
PATIENCE_SECONDS = 0.2


@dataclass
class _Ticket(Generic[Result]):
    future: "Future[Result]" = field(init=False)
    abandoned: bool = False
    delivered: bool = False


class Runner(Generic[Result]):
    """Runs jobs off the UI thread. Only the newest job's result is delivered."""

    def __init__(
        self,
        on_slow: Callable[[], None],
        on_progress: Callable[[float], None],
        on_done: Callable[["Future[Result]"], None],
        threads: int = 1,
    ) -> None:
        self.lock = threading.RLock()
        """Held during `on_slow` and `on_done`, which may run on either thread."""
        self._on_slow, self._on_progress, self._on_done = on_slow, on_progress, on_done
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="rtwidgets")
        self._newest: _Ticket[Result] | None = None
        self._closed = False

    def submit(self, job: Callable[[], Result], patience: float = PATIENCE_SECONDS) -> None:
        with self.lock:
            if self._closed:
                return
            if self._newest and not self._newest.future.done():
                patience = 0
            self.cancel()
            ticket = self._newest = _Ticket()
            ticket.future = self._pool.submit(self._run, job, ticket)
        if wait([ticket.future], patience).not_done:
            with self.lock:
                if not (ticket.abandoned or ticket.delivered):
                    self._on_slow()
        ticket.future.add_done_callback(lambda _: self._deliver(ticket))

    def cancel(self) -> None:
        """Abandon the newest job, if it has not been delivered. It stops at its next report."""
        with self.lock:
            if self._newest and not self._newest.delivered:
                self._newest.abandoned = True
                self._newest.future.cancel()

    def result(self) -> Result:
        """Wait until the newest job is delivered, and return or raise what it did."""
        while True:
            with self.lock:
                ticket = self._newest
                if ticket is None or ticket.abandoned:
                    raise CancelledError("The work was cancelled before it finished.")
                if ticket.future.done():
                    self._deliver(ticket)
                    return ticket.future.result()
            wait([ticket.future], 0.1)

    def close(self) -> None:
        with self.lock:
            self._closed = True
            self.cancel()
        self._pool.shutdown(wait=False)

    def _run(self, job: Callable[[], Result], ticket: _Ticket[Result]) -> Result:
        def listen(fraction: float) -> None:
            if ticket.abandoned:
                raise CancelledError
            self._on_progress(fraction)

        with progress.listening(listen):
            return job()

    def _deliver(self, ticket: _Ticket[Result]) -> None:
        with self.lock:
            if not (ticket.abandoned or ticket.delivered):
                ticket.delivered = True
                self._on_done(ticket.future)
