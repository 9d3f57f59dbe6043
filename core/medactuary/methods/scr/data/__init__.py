"""From checked tables and entered figures to the insurer, with the notices about them."""
