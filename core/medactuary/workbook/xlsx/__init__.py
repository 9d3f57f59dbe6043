"""The xlsx file itself: writing its parts, and carrying over those of the user's own sheets."""
