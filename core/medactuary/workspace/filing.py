"""Everything that one saved workbook holds."""

from dataclasses import dataclass
from pathlib import Path

from medactuary.analysis import Notice
from medactuary.workspace.workspace import Workspace


@dataclass(frozen=True)
class Cover:
    """The actuary's own fields, all free text."""

    entity: str = ""
    valuation_date: str = ""
    purpose: str = ""
    author: str = ""
    reviewer: str = ""
    status: str = ""
    reliances: str = ""
    notes: str = ""


@dataclass(frozen=True, eq=False)
class Filing:
    # Those in use, at most one per method.
    workspaces: tuple[Workspace, ...]
    cover: Cover = Cover()
    # The workbook it was opened from or saved as, and what was noticed then.
    path: Path | None = None
    notices: tuple[Notice, ...] = ()
    # Marks of the user's work that was picked up from that workbook. A save asks before it loses any other.
    seen: frozenset[str] = frozenset()
