"""What the user is told about their data: notices that travel with a result, errors that stop it."""

from dataclasses import dataclass
from typing import Literal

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
class Notice:
    """Something the reader of a result should know. Level `error` means that a part of it is void."""

    code: str
    level: Level
    text: str
    place: Place = Place()

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if str(self.place) else self.text


class InputError(ValueError):
    """Data, an option or a file that cannot be used: what is wrong, where, and what to do about it."""

    def __init__(self, code: str, text: str, remedy: str, place: Place | None = None) -> None:
        super().__init__(code, text, remedy, place)
        self.code = code
        self.text = text
        self.remedy = remedy
        self.place = place or Place()

    def __str__(self) -> str:
        return str(Notice(self.code, "error", f"{self.text} {self.remedy}", self.place))
