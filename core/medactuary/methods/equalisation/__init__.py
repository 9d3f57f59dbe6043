"""Risk equalisation under community rating, after Neuhaus (1995)."""

from medactuary.methods.equalisation.declaration import METHOD

__all__ = ["METHOD"]
