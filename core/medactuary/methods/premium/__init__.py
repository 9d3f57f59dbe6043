"""The premium per insured as a quantile of future cost (Migon and Penna, 2006)."""

from medactuary.methods.premium.declaration import METHOD

__all__ = ["METHOD"]
