"""Rule sets and the formulas that they fix, for any method."""
