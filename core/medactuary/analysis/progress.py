"""The one callback through which long work reports progress and is cancelled."""

from collections.abc import Callable

# Takes the fraction done and a few words on the step. Call it about every 50 ms; it raises Cancelled.
Progress = Callable[[float, str], None]


class Cancelled(BaseException):
    """The user stopped the work. Not an Exception, so that no handler for bad data swallows it."""


def silent(fraction: float, step: str) -> None:
    """Progress that nobody watches."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Give a sub-step, which counts from 0 to 1, its share of the whole."""
    return lambda fraction, step: progress(start + (end - start) * fraction, step)
