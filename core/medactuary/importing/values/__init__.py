"""From cells to numbers, labels, periods and flags."""
