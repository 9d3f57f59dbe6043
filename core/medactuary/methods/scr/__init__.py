"""The Solvency II standard formula for a health insurer whose business is not similar to life insurance."""

from medactuary.methods.scr.declaration import METHOD

__all__ = ["METHOD"]
