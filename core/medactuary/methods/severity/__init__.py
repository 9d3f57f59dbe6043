"""Average cost: intervals for the mean of skewed costs, and the correction of capped ones."""

from medactuary.methods.severity.declaration import METHOD

__all__ = ["METHOD"]
