"""Everything that one saved workbook holds."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from medactuary.analysis import Notice
from medactuary.workspace.links import in_order, marked
from medactuary.workspace.workspace import Workspace

MINIMUM_CELL = 5
EXAMPLE_MARK = "Example data: not for filing."
SIGN_OFF = ("reviewer", "status", "signatory", "signed_on")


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
    # Of every amount, such as "EUR" and "thousands". They are labels: nothing is converted.
    currency: str = ""
    unit: str = ""
    intended_users: str = ""
    qualification: str = ""
    subsequent_events: str = ""
    signatory: str = ""
    signed_on: str = ""

    @property
    def money(self) -> str:
        """What stands beside an amount or on an axis; empty if neither currency nor unit is given."""
        return " ".join(f"{self.currency} {self.unit}".split())

    @property
    def signed_off(self) -> bool:
        return bool(self.reviewer or self.signed_on or self.status.strip().casefold() not in ("", "draft"))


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
    # Without member rows, a figure that rests on fewer people than this is withheld.
    minimum_cell: int = MINIMUM_CELL
    # The `basis` that the cover's reviewer, status and signature were entered for.
    reviewed: str = ""
    # The workbook as last opened or saved, if it holds the user's own work, in case the original moves.
    carried: bytes = field(default=b"", repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "workspaces", marked(self.workspaces))

    @property
    def basis(self) -> str:
        """A digest of all data, settings and scenarios."""
        content = {item.method.name: (item.basis, item.scenarios.content()) for item in self.workspaces}
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def with_cover(self, cover: Cover, *, confirmed: bool = False) -> "Filing":
        """A new sign-off is for the work as it stands. One that has lapsed is renewed only if `confirmed`."""
        entered = any(getattr(cover, name) != getattr(self.cover, name) for name in SIGN_OFF)
        renewed = confirmed or not self.reviewed or (entered and not self.lapsed)
        reviewed = (self.basis if renewed else self.reviewed) if cover.signed_off else ""
        return replace(self, cover=cover, reviewed=reviewed)

    def with_workspaces(self, workspaces: Iterable[Workspace]) -> "Filing":
        """These take the place of the work on the same methods."""
        return replace(self.with_cover(self.cover), workspaces=in_order((*self.workspaces, *workspaces)))

    @property
    def lapsed(self) -> bool:
        return self.cover.signed_off and self.reviewed not in ("", self.basis)

    @property
    def standing_cover(self) -> Cover:
        """The cover as a reader is to see it."""
        if not self.lapsed:
            return self.cover
        was = (
            f" (it was '{self.cover.status}')"
            if self.cover.status.strip().casefold() not in ("", "draft")
            else ""
        )
        return replace(
            self.cover,
            status=f"Draft: data or settings have changed since the sign-off{was}",
            reviewer=self.cover.reviewer and f"Lapsed: {self.cover.reviewer} reviewed an earlier version",
            signed_on="",
        )
