"""Background work in stages, such as load, fit and view, in which the newest request wins.

All the state here is changed under one lock, and settings are read under it too. So a change is
either seen by the job that starts next, or causes another job: it is never lost.
"""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import Any, Generic, Protocol, TypeVar

from rtwidgets.core import progress
from rtwidgets.widgets.elements.hold import Hold

Result = TypeVar("Result")
# Waiting in the slider's own callback keeps the kernel busy, and the browser sends no new value
# to a busy kernel. So quick fits follow a drag without a backlog, and without a progress bar.
PATIENCE_SECONDS = 0.2
# How often a waiting thread looks whether another has replaced or cancelled its job.
_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Job(Generic[Result]):
    work: Callable[[], Result]
    """Runs later and on another thread, so it must not read any settings itself."""
    doing: str = "Estimating…"
    is_extra: bool = False
    """It adds to a result that stands without it, so Cancel falls back on the plain job."""


class Status(Protocol):
    """Hears, under the lock, how things stand."""

    def working(self, doing: str) -> None: ...
    def cancelled(self) -> None: ...
    def finished(self, error: BaseException | None) -> None: ...
    def advance(self, fraction: float) -> None:
        """Unlike the others, this is called on the worker's thread without the lock."""


class Stage(Generic[Result]):
    """`plan` reads the settings and returns the job; `accept` takes its result.

    Both run under the lock, on either thread. Whatever either raises becomes the stage's error.
    """

    def __init__(
        self,
        plan: Callable[[], Job[Result]],
        accept: Callable[[Result], None] = lambda _: None,
        patience: float = PATIENCE_SECONDS,
        threads: int = 1,
    ) -> None:
        self.result: Result | None = None
        """The last that was accepted, which may be out of date."""
        self._plan, self._accept, self._patience = plan, accept, patience
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="rtwidgets")
        self._is_wanted = self._was_cancelled = False
        self._running: _Run[Result] | None = None
        self._error: BaseException | None = None

    def _abandon(self) -> None:
        if run := self._running:
            self._running, run.is_abandoned = None, True
            run.future.cancel()

    @property
    def _lets_the_next_run(self) -> bool:
        if self._is_wanted or self._was_cancelled or self._error or self.result is None:
            return False
        return self._running is None or self._running.job.is_extra


class _Run(Generic[Result]):
    """One job on its way. Once abandoned, it stops at its next report of progress."""

    def __init__(self, job: Job[Result], pool: ThreadPoolExecutor, status: Status) -> None:
        self.job, self.is_abandoned, self._status = job, False, status
        self.future: Future[Result] = pool.submit(self._work)

    def _work(self) -> Result:
        with progress.listening(self._listen):
            return self.job.work()

    def _listen(self, fraction: float) -> None:
        if self.is_abandoned:
            raise CancelledError
        self._status.advance(fraction)


class Pipeline:
    """Each stage runs after the one before it. Nothing runs until `open` is called."""

    def __init__(self, stages: list[Stage[Any]], status: Status) -> None:
        self.lock = threading.RLock()
        self._stages, self._status = stages, status
        self._held = Hold()
        self._is_open = False
        self._attendants = 0
        """Threads that will deliver whatever finishes, so that the worker need not."""
        self._announced: dict[int, object] = {}
        self._is_news = False
        """Whether the page's status has yet to hear how the work before the sequel ended."""
        self._last_awaited = stages[-1]
        self._sequel: tuple[Stage[Any], Status] | None = None

    def insert(self, stage: Stage[Any], before: Stage[Any]) -> None:
        """Add a stage, such as one that loads data. Call this before `open`."""
        self._stages.insert(self._stages.index(before), stage)

    def follow_with(self, stage: Stage[Any], status: Status) -> None:
        """End with a stage that fills in a part of the page, which is in use meanwhile.

        It has its own status, gives way to any other work, and holds up only `wait`.
        """
        self._stages, self._sequel = [*self._stages, stage], (stage, status)

    def open(self, patience: float = PATIENCE_SECONDS) -> None:
        with self.lock:
            self._is_open = True
            self._want(self._stages[0])
        self._attend(patience)

    @property
    def is_idle(self) -> bool:
        with self.lock:
            return not self._runs()

    def close(self) -> None:
        with self.lock:
            self._is_open = False
            for stage in self._stages:
                stage._abandon()
                stage._pool.shutdown(wait=False)

    def rerun(self, stage: Stage[Any]) -> None:
        """Run this stage and the later ones again, and wait briefly for them."""
        with self.lock:
            was_busy = bool(self._runs(self._last_awaited))
            self._want(stage)
        if not self._held:
            self._attend(0 if was_busy else stage._patience)

    @contextmanager
    def hold(self) -> Iterator[None]:
        """Change several things on this thread, and run once at the end."""
        try:
            with self._held:
                yield
        finally:
            if not self._held:
                self._attend(PATIENCE_SECONDS)

    def cancel(self) -> None:
        with self.lock:
            for stage in self._stages:
                if run := stage._running:
                    stage._abandon()
                    stage._was_cancelled = True
                    if run.job.is_extra:
                        self._want(stage)
                        break
        self._attend(PATIENCE_SECONDS)

    def retry(self) -> None:
        if stage := next((each for each in self._stages if each._was_cancelled), None):
            self.rerun(stage)

    def wait(self, through: Stage[Any] | None = None) -> None:
        """Until nothing is running, or nothing up to that stage."""
        self._attend(inf, through)

    def result_of(self, stage: Stage[Result]) -> Result:
        """Wait for a stage's newest result. Raises what it, or a stage before it, raised."""
        while True:
            self.wait(through=stage)
            with self.lock:
                if self._runs(through=stage):  # another thread has asked for more meanwhile
                    continue
                for earlier in self._up_to(stage):
                    if earlier._error:
                        raise earlier._error
                    if earlier._was_cancelled or earlier._is_wanted:
                        raise CancelledError("The work was cancelled before it finished.")
                assert stage.result is not None
                return stage.result

    def _want(self, stage: Stage[Any]) -> None:
        self._is_news |= stage in self._up_to(self._last_awaited)
        for each in self._stages[self._stages.index(stage) :]:
            each._abandon()
            each._is_wanted, each._was_cancelled, each._error = True, False, None

    def _up_to(self, last: Stage[Any] | None) -> list[Stage[Any]]:
        return self._stages[: self._stages.index(last) + 1] if last else self._stages

    def _runs(self, through: Stage[Any] | None = None) -> list[_Run[Any]]:
        return [stage._running for stage in self._up_to(through) if stage._running]

    def _attend(self, patience: float, through: Stage[Any] | None = None) -> None:
        """Move the work on from this thread, for as long as its patience lasts."""
        deadline = time.monotonic() + patience
        awaited = through or (None if patience == inf else self._last_awaited)
        with self.lock:
            if self._held and through and not self._is_pending(through):
                return  # as when `accept` asks for its own stage's result
            self._attendants += 1
        try:
            while True:
                with self.lock:
                    self._advance()
                    futures = [run.future for run in self._runs(awaited)]
                left = deadline - time.monotonic()
                if not futures or left <= 0:
                    return
                wait(futures, min(left, _POLL_SECONDS), FIRST_COMPLETED)
        finally:
            with self.lock:
                try:
                    self._advance()
                finally:
                    self._attendants -= 1
                self._announce()

    def _is_pending(self, last: Stage[Any]) -> bool:
        return any(stage._running or stage._is_wanted for stage in self._up_to(last))

    def _advance(self) -> None:
        """Deliver what has finished and start what is due, until neither is left."""
        with self._held:
            while self._is_open and (stage := self._next_due()):
                try:
                    self._deliver(stage) if stage._running else self._start(stage)
                except Exception as error:  # Voilà would swallow it, and leave an old chart up
                    stage._error, stage.result = error, None

    def _next_due(self) -> Stage[Any] | None:
        for stage in self._stages:
            if stage._is_wanted or (stage._running and stage._running.future.done()):
                return stage
            if not stage._lets_the_next_run:
                break
        return None

    def _start(self, stage: Stage[Any]) -> None:
        stage._is_wanted = False
        status = self._sequel[1] if self._sequel and stage is self._sequel[0] else self._status
        stage._running = _Run(stage._plan(), stage._pool, status)
        stage._running.future.add_done_callback(self._on_done)

    def _deliver(self, stage: Stage[Any]) -> None:
        run, stage._running = stage._running, None
        assert run
        for following in self._stages[self._stages.index(stage) + 1 :][:1]:
            self._want(following)
        stage.result = run.future.result()
        stage._accept(stage.result)

    def _on_done(self, future: "Future[Any]") -> None:
        with self.lock:
            if not self._attendants and any(run.future is future for run in self._runs()):
                self._attend(0)

    def _announce(self) -> None:
        if not self._is_open:
            return
        if self._is_news or not self._sequel:
            self._is_news = bool(self._runs(self._last_awaited))
            self._tell(self._status, self._up_to(self._last_awaited))
        if self._sequel:
            self._tell(self._sequel[1], [self._sequel[0]])

    def _tell(self, status: Status, stages: list[Stage[Any]]) -> None:
        run = next((stage._running for stage in stages if stage._running), None)
        was_told, self._announced[id(status)] = run is self._announced.get(id(status)), run
        if run:
            if not was_told:
                status.working(run.job.doing)
        elif any(stage._was_cancelled for stage in stages):
            status.cancelled()
        else:
            status.finished(next((stage._error for stage in stages if stage._error), None))
