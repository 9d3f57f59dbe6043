"""The Scenarios page of a tab, made from the method's declarations."""
