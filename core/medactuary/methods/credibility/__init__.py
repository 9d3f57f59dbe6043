"""Credibility: each group's own experience blended with that of the collective."""

from medactuary.methods.credibility.declaration import METHOD

__all__ = ["METHOD"]
