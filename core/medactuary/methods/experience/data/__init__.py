"""From the checked extracts to a ledger of used claims and exposure, with what was found on the way."""
