"""The member-year model: each member lives the whole year of a donor who was expected to cost as much."""
