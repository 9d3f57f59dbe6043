"""What the user is told about their data: notices that travel with a result, errors that stop it."""

import shlex
from dataclasses import dataclass
from typing import Literal

from medactuary.analysis.personal import split_marks, unmarked

Level = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Place:
    """Where a problem lies. `row` and `column` index the source table, so that the window can jump there."""

    file: str = ""
    sheet: str = ""
    cell: str = ""
    table: str = ""
    row: int | None = None
    column: int | None = None
    option: str = ""

    def __str__(self) -> str:
        parts = [
            self.file,
            self.sheet and f"sheet '{self.sheet}'",
            self.cell and f"cell {self.cell}",
            self.option and f"option {self.option}",
        ]
        return ", ".join(part for part in parts if part) or (self.table and f"table {self.table}")


@dataclass(frozen=True)
class Fix:
    """A remedy that the program can apply: a button in the window, flags at the command line."""

    # What the button says, such as "Keep one year".
    label: str
    # Each name with its value as text. A name is an option's, or `TABLE:KEY` for an import choice.
    settings: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, label: str, /, **settings: str) -> "Fix":
        return cls(label, tuple(settings.items()))

    @property
    def flags(self) -> str:
        pairs = (("--read" if ":" in name else "--set", f"{name}={text}") for name, text in self.settings)
        return shlex.join(word for pair in pairs for word in pair)


@dataclass(frozen=True)
class Notice:
    """Something the reader of a result should know. Level `error` means that a part of it is void."""

    code: str
    level: Level
    text: str
    place: Place = Place()
    fix: Fix | None = None
    # The text without its `personal` values, if it has any.
    public: str = ""

    def __post_init__(self) -> None:
        split_marks(self, "text")

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if str(self.place) else self.text


class InputError(ValueError):
    """Data, an option or a file that cannot be used: what is wrong, where, and what to do about it."""

    def __init__(
        self, code: str, text: str, remedy: str, place: Place | None = None, fix: Fix | None = None
    ) -> None:
        text, remedy = unmarked(text), unmarked(remedy)
        super().__init__(code, text, remedy, place, fix)
        self.fix = fix
        self.code = code
        self.text = text
        self.remedy = remedy
        self.place = place or Place()

    def __str__(self) -> str:
        return str(Notice(self.code, "error", with_flags(f"{self.text} {self.remedy}", self.fix), self.place))


def with_flags(text: str, fix: Fix | None) -> str:
    """A message for the command line or a script, where there is no button."""
    return f"{text} {fix.label}: {fix.flags}" if fix else text
