"""The files that ship with MedActuary: examples, help pages, icons and dated rule sets."""

from pathlib import Path

__all__ = ["EXAMPLES", "HELP", "ICONS", "RULES"]

_HERE = Path(__file__).parent
EXAMPLES = _HERE / "examples"
HELP = _HERE / "help"
ICONS = _HERE / "icons"
RULES = _HERE / "rules"
