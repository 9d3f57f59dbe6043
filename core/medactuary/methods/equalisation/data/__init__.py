"""Checked tables as arrays, with what is wrong in them."""
