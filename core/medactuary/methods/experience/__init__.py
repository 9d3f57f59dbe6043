"""From an insurer's eligibility and claim lines to exposure, completed costs and the other tabs' tables."""

from medactuary.methods.experience.declaration import METHOD

__all__ = ["METHOD"]
