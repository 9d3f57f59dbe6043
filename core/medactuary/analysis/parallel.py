"""Batches of NumPy work on several threads, with the same result on any number of them."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from medactuary.analysis.progress import Progress

Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 8  # each holds a batch in memory


def thread_count() -> int:
    """The machine's cores, unless MEDACTUARY_THREADS asks for another number."""
    asked = os.environ.get("MEDACTUARY_THREADS", "")
    return max(1, int(asked) if asked.isdecimal() else min(os.cpu_count() or 1, _MOST_THREADS))


def in_batches(
    work: Callable[[Batch], Outcome], batches: Sequence[Batch], progress: Progress, step: str
) -> Iterator[Outcome]:
    """Yield `work(batch)` for each batch, in order. Give each batch its own generator from `rng.spawn`."""
    threads = thread_count()
    with ThreadPoolExecutor(threads) as pool:
        ahead: deque[Future[Outcome]] = deque(pool.submit(work, batch) for batch in batches[:threads])
        for done in range(len(batches)):
            progress(done / len(batches), step)
            outcome = ahead.popleft().result()
            if done + threads < len(batches):
                ahead.append(pool.submit(work, batches[done + threads]))
            yield outcome
