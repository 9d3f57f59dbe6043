"""Experience, credibility, premium, cost, solvency and equalisation for health actuaries.

The names in this `__all__` are the public API. The sub-packages are internal and may change.
"""

from medactuary.analysis import InputError, Report
from medactuary.api.methods import credibility, equalisation, experience, premium, scr, severity, solvency
from medactuary.api.running import run
from medactuary.api.workbooks import Workbook, compare, open, save, verify
from medactuary.version import __version__

__all__ = [
    "InputError",
    "Report",
    "Workbook",
    "__version__",
    "compare",
    "credibility",
    "equalisation",
    "experience",
    "open",
    "premium",
    "run",
    "save",
    "scr",
    "severity",
    "solvency",
    "verify",
]
