"""Solvency capital of a health plan, after Baione, Biancalana and De Angelis."""

from medactuary.methods.solvency.declaration import METHOD

__all__ = ["METHOD"]
