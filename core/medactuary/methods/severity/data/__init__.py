"""Checked tables as arrays, with the notices about them."""
