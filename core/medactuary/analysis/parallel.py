"""NumPy and Arrow work on several threads, with the same result on any number of them."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from contextvars import copy_context
from itertools import islice
from threading import Event
from typing import TypeVar

from medactuary.analysis.progress import Cancelled, Progress, portion

Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 8  # each holds a batch in memory
_FEWEST_ROWS = 50_000  # on fewer, a thread costs more than it saves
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


def side_by_side(
    tasks: Sequence[Callable[[Progress], Outcome]], progress: Progress, step: str, rows: int
) -> list[Outcome]:
    """The outcomes of tasks on so many rows, or the error of the first that fails. None may need another.

    `progress` is called on this thread alone. Cancel does not wait: each task ends at its own next report.
    """
    count = len(tasks)
    if rows < _FEWEST_ROWS or min(thread_count(), count) < 2:
        return [task(portion(progress, at / count, (at + 1) / count)) for at, task in enumerate(tasks)]
    shares, stopped = [0.0] * count, Event()

    def run(at: int) -> Outcome:
        def report(fraction: float, _: str) -> None:
            if stopped.is_set():
                raise Cancelled
            shares[at] = max(shares[at], fraction)

        outcome = tasks[at](report)
        shares[at] = 1.0
        return outcome

    pool = ThreadPoolExecutor(thread_count())
    try:
        outcomes = []
        # The context holds NumPy's rules for floating-point errors.
        for future in [pool.submit(copy_context().run, run, at) for at in range(count)]:
            progress(sum(shares) / count, step)
            while not wait([future], _SECONDS_BETWEEN_REPORTS).done:
                progress(sum(shares) / count, step)
            outcomes.append(future.result())
        return outcomes
    finally:
        stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)
