"""The words for choices that both the options and the report use."""

METHODS = {
    "chain-ladder": "Chain ladder",
    "bornhuetter-ferguson": "Bornhuetter-Ferguson",
    "per-member": "Cost per member",
}
# Within a sentence.
BY = {
    "chain-ladder": "the chain ladder",
    "bornhuetter-ferguson": "Bornhuetter-Ferguson",
    "per-member": "the cost per member",
}
COUNTING = {
    "any": "If any day is covered",
    "first": "If its first day is covered",
    "fifteenth": "If its 15th is covered",
    "last": "If its last day is covered",
    "days": "By its share of days covered",
}
AVERAGES = {"volume": "Weighted by volume", "simple": "Simple", "medial": "Without the highest and lowest"}
PROJECTIONS = {"level": "Level", "trend": "With trend", "seasonal": "With trend and seasons"}
PERIODS = {"month": "Months", "quarter": "Quarters", "year": "Years"}
MEASURES = {"cost": "Cost per member month", "use": "Claims per member month", "unit_cost": "Cost per claim"}
