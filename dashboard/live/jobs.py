"""Background work: queues that keep only the latest request, and long jobs that give way to short ones."""

import gc
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from physics.errors import InputError
from physics.progress import watching

# Separate pools, so that some visitors' costly cards cannot queue ahead of another's slider, search or upload.
QUICK_POOL = ThreadPoolExecutor(8, thread_name_prefix="quick")
SLOW_POOL = ThreadPoolExecutor(8, thread_name_prefix="slow")
FILE_POOL = ThreadPoolExecutor(4, thread_name_prefix="files")

Job = Callable[[], None]
# Hands a call to the event loop, from any thread.
Later = Callable[[Job], None]

# A job is long once it has used this much CPU time.
_LONG_S = 0.1
# Long jobs rest until the last short one has been over for this long, which spans the gaps within a drag...
_LULL_S = 0.05
# ...but never longer than this at a time, so that they still advance on a busy server.
_LONGEST_REST_S = 0.5


class Superseded(BaseException):
    """Raised inside a job whose inputs have moved on. It is no failure, so no handler of errors may catch it."""


def explain(error: Exception) -> InputError:
    """A refusal as it is; any other exception is a fault of ours, and goes to the server's log."""
    if isinstance(error, InputError):
        return error.with_traceback(None)
    logging.getLogger("miescope").error("unexpected failure", exc_info=error)
    return InputError(f"miescope failed unexpectedly ({type(error).__name__}); the server's log has the details")


def share_this_process() -> None:
    """Tune a process that serves many visitors."""
    # Visitors are the parallelism: BLAS threads on top would only spin against each other.
    threadpool_limits(1)
    # A thread that wants the interpreter back waits this long for each other busy thread; the default is 5 ms.
    sys.setswitchinterval(2e-4)
    # Otherwise every full collection, as after each visit, searches all that is imported, and stalls everyone.
    gc.freeze()


class _Turns:
    """Threads share one interpreter, so long jobs take turns, and rest while short ones run."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._short: dict[int, float] = {}  # thread → its CPU time at the job's start
        self._waiting: list[int] = []
        self._holder: int | None = None
        self._busy_until = 0.0

    @contextmanager
    def job(self) -> Iterator[None]:
        me = threading.get_ident()
        self._short[me] = time.thread_time()
        self.note_activity()
        try:
            yield
        finally:
            with self._changed:
                if self._short.pop(me, None) is not None:
                    self.note_activity()
                self._release(me)

    def note_activity(self) -> None:
        self._busy_until = time.monotonic() + _LULL_S

    def give_way(self) -> None:
        me = threading.get_ident()
        if me in self._short and time.thread_time() - self._short[me] < _LONG_S:
            return
        with self._changed:
            self._short.pop(me, None)
            self._release(me)
            self._waiting.append(me)
            rest_ends = time.monotonic() + _LONGEST_REST_S * len(self._waiting)
            while time.monotonic() < rest_ends and not self._is_turn_of(me):
                self._changed.wait(_LULL_S / 2)
            self._waiting.remove(me)
            self._holder = me

    def _is_turn_of(self, me: int) -> bool:
        return self._holder is None and self._waiting[0] == me and time.monotonic() > self._busy_until

    def _release(self, me: int) -> None:
        if self._holder == me:
            self._holder = None
            self._changed.notify_all()


TURNS = _Turns()


class LatestJobQueue:
    """Runs one job at a time in a pool, and keeps only the latest request. Call `request` on the event loop."""

    def __init__(self, pool: Executor, later: Later) -> None:
        self._pool, self._later = pool, later
        self._running = False
        self._waiting: Callable[[], Job] | None = None

    def request(self, prepare: Callable[[], Job]) -> None:
        """When the queue is free, call `prepare` on the event loop and run the job it returns in the pool."""
        self._waiting = prepare
        if not self._running:
            self._advance()

    def _advance(self) -> None:
        prepare, self._waiting, self._running = self._waiting, None, False
        if prepare:
            job = prepare()
            self._running = True
            self._pool.submit(self._run, job)

    def _run(self, job: Job) -> None:
        try:
            with TURNS.job(), watching(TURNS.give_way):
                job()
        except Superseded:
            pass
        except Exception as error:
            explain(error)
        finally:
            self._later(self._advance)
