"""A step that reads data yields its notices as it meets them, and returns its arrays."""

from collections.abc import Generator
from typing import TypeVar

from medactuary.analysis import Notice

T = TypeVar("T")
Noting = Generator[Notice, None, T]


def with_notices(step: Noting[T]) -> tuple[T, tuple[Notice, ...]]:
    notices = []
    while True:
        try:
            notices.append(next(step))
        except StopIteration as end:
            return end.value, tuple(notices)
