"""Correlation matrices, and the square-root formula."""

from collections.abc import Mapping
from math import sqrt

import numpy as np

from medactuary.numerics import Floats
from medactuary.regulation.rule_sets import RuleSet

HEALTH = ("nslt", "slt_health", "catastrophe")
MARKET = ("interest", "equity", "property", "spread", "currency", "concentration")
BASIC = ("market", "default", "life", "health", "non_life")


def correlations(rules: RuleSet, family: str, risks: tuple[str, ...]) -> Floats:
    """Without the ones of the diagonal, so that two families can be added."""
    pairs = rules.constants
    upper = np.array([[pairs.get(f"{family}.{one}.{other}", 0.0) for other in risks] for one in risks])
    return upper + upper.T


def aggregated(amounts: Mapping[str, float], risks: tuple[str, ...], between: Floats) -> float:
    alone = np.array([amounts[risk] for risk in risks])
    return sqrt(alone @ alone + alone @ between @ alone)
