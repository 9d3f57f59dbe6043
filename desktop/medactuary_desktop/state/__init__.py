"""What the window holds and does, apart from its widgets."""
