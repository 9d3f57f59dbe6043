"""The commands of the whole filing that a tab has buttons for."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class FilingActions:
    open_file: Callable[[Path | None], None]
    edit_cover: Callable[[], None]
    # With the names of the source and of the target.
    use: Callable[[str, str], None]
    run_all: Callable[[], None]
    # Brings the tab of the method with this name into view.
    show_method: Callable[[str], None]
    # The methods whose current results have tables for the method with this name.
    sources_for: Callable[[str], list[str]]
