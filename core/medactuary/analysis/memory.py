"""Work that outlives a run, such as a fit that a change of benefit terms leaves as it was."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from medactuary.analysis.inputs import CheckedTable

T = TypeVar("T")


def remembered(name: str, tables: Sequence[CheckedTable], settings: Hashable, work: Callable[[], T]) -> T:
    """What `work` gives, which must depend on these tables and settings alone and never be changed.

    The latest value of each name is kept with the first table, and goes when that does.
    """
    memory, key = tables[0].memory, (tuple(tables[1:]), settings)
    known = memory.get(name)
    if known is None or known[0] != key:
        known = memory[name] = (key, work())
    return known[1]
