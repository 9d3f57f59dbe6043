"""From the checked tables to arrays, with the notices about them."""
