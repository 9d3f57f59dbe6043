"""MedActuary."""
