"""What the reader sees for the names that the model uses."""

from medactuary.analysis import ALL

APPROACHES = {
    "normal": "Normal",
    "semi-predictive": "Semi-predictive",
    "full": "Full",
    "calibrated": "Calibrated",
}
QUANTITIES = {
    "cost": "Cost per insured",
    "calibrated_cost": "Calibrated cost per insured",
    "frequency": "Frequency",
    "size": "Claim size",
    "first_insured": "First value of the curve",
    "last_insured": "Last value of the curve",
    "speed": "Speed of the curve",
    "noise": "Noise about the curve",
    "common_frequency": "Common frequency",
    "frequency_spread": "Spread of frequency",
    "common_size": "Common claim size",
    "size_spread": "Spread of claim size",
}


def quantity_title(quantity: str, *labels: str) -> str:
    return f"{QUANTITIES[quantity]} ({', '.join(x for x in labels if x not in ('', ALL)) or 'plan'})"
