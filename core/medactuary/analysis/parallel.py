"""NumPy and Arrow work on several threads, with the same result on any number of them."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from contextvars import copy_context
from functools import partial
from itertools import islice
from threading import Event
from typing import Self, TypeVar

from medactuary.analysis.progress import Cancelled, Progress

Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 8  # each holds a batch in memory
_FEWEST_ROWS = 2_000_000  # on fewer, a thread costs more than it saves
_SECONDS_BETWEEN_REPORTS = 0.05


def thread_count() -> int:
    """The machine's cores, unless MEDACTUARY_THREADS asks for another number."""
    asked = os.environ.get("MEDACTUARY_THREADS", "")
    return max(1, int(asked) if asked.isdecimal() else min(os.cpu_count() or 1, _MOST_THREADS))


def in_turn(
    work: Callable[[Batch], Outcome], batches: Iterable[Batch], spare: int = 0
) -> Generator[Outcome, None, None]:
    """Yield `work(batch)` in order. One batch for each thread is drawn ahead, and `spare` more."""
    threads, waiting = thread_count(), iter(batches)
    with ThreadPoolExecutor(threads) as pool:
        ahead: deque[Future[Outcome]] = deque(
            pool.submit(work, batch) for batch in islice(waiting, threads + spare)
        )
        while ahead:
            outcome = ahead.popleft().result()
            ahead.extend(pool.submit(work, batch) for batch in islice(waiting, 1))
            yield outcome


def in_batches(
    work: Callable[[Batch], Outcome], batches: Sequence[Batch], progress: Progress, step: str
) -> Iterator[Outcome]:
    """Yield `work(batch)` for each batch, in order. Give each batch its own generator from `rng.spawn`."""
    with closing(in_turn(work, batches)) as outcomes:
        for done in range(len(batches)):
            progress(done / len(batches), step)
            yield next(outcomes)


class Tasks:
    """Steps on so many rows, of which none needs another. Each gives its outcome, or its error, when asked.

    `progress` is called on the asking thread alone. Cancel does not wait: a step ends at its next report.
    """

    def __init__(self, progress: Progress, step: str, rows: int) -> None:
        self._progress, self._step = progress, step
        self._shares: list[float] = []
        self._stopped = Event()
        worthwhile = rows >= _FEWEST_ROWS and thread_count() > 1
        self._pool = ThreadPoolExecutor(thread_count()) if worthwhile else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)

    def start(self, work: Callable[[Progress], Outcome]) -> Callable[[], Outcome]:
        self._shares.append(0.0)
        run = partial(self._run, work, len(self._shares) - 1)
        # The context holds NumPy's rules for floating-point errors.
        return partial(self._awaited, self._pool.submit(copy_context().run, run)) if self._pool else run

    def _run(self, work: Callable[[Progress], Outcome], at: int) -> Outcome:
        def report(fraction: float, step: str) -> None:
            self._shares[at] = max(self._shares[at], fraction)
            if not self._pool:
                self._report(step)
            elif self._stopped.is_set():
                raise Cancelled

        report(0.0, self._step)
        outcome = work(report)
        self._shares[at] = 1.0
        return outcome

    def _awaited(self, future: Future[Outcome]) -> Outcome:
        self._report(self._step)
        while not wait([future], _SECONDS_BETWEEN_REPORTS).done:
            self._report(self._step)
        return future.result()

    def _report(self, step: str) -> None:
        self._progress(sum(self._shares) / len(self._shares), step)


def side_by_side(
    steps: Iterable[Callable[[Progress], Outcome]], progress: Progress, step: str, rows: int
) -> list[Outcome]:
    """The outcomes of such tasks, or the error of the first that fails."""
    with Tasks(progress, step, rows) as tasks:
        started = [tasks.start(work) for work in steps]
        return [outcome() for outcome in started]
