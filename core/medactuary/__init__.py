"""Credibility, premium, severity, solvency and equalisation for health actuaries.

The names in this `__all__` are the public API. The sub-packages are internal and may change.
"""

from medactuary.analysis import InputError, Report
from medactuary.api import run
from medactuary.version import __version__

__all__ = ["InputError", "Report", "__version__", "run"]
