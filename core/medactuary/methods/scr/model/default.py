"""Counterparty default risk."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from medactuary.methods.scr.model.insurer import Exposure, Insurer
from medactuary.numerics import Floats, Ints, ratio
from medactuary.regulation.rule_sets import RuleSet

TYPE_2 = ("overdue_intermediaries", "other_receivables", "defaulted_loans")


@dataclass(frozen=True, eq=False)
class DefaultRisk:
    # By exposure: its loss given default, its probability of default, and its place in `names`.
    exposure_losses: Floats
    exposure_probabilities: Floats
    name_of: Ints
    # By counterparty.
    names: tuple[str, ...]
    losses: Floats
    probabilities: Floats
    # The standard deviation of the type 1 loss.
    deviation: float
    amounts: dict[str, float]


def default_risk(insurer: Insurer, rules: RuleSet) -> DefaultRisk:
    """Articles 189 to 202."""
    exposures = insurer.exposures
    each_loss = np.array([_loss_given_default(exposure, rules) for exposure in exposures])
    each_probability = np.array([_probability(exposure, rules) for exposure in exposures])
    places = {name: at for at, name in enumerate(dict.fromkeys(exposure.name for exposure in exposures))}
    name_of = np.array([places[exposure.name] for exposure in exposures], dtype=np.int64)
    losses = np.bincount(name_of, each_loss).astype(np.float64)
    probabilities = ratio(np.bincount(name_of, each_loss * each_probability), losses, 0.0)

    deviation = sqrt(loss_variance(losses, probabilities))
    type1 = _type1(deviation, float(losses.sum()), rules)
    type2 = sum(rules[f"type2_factor.{name}"] * insurer.entered[name] for name in TYPE_2)
    both = sqrt(type1**2 + 2 * rules["default_correlation"] * type1 * type2 + type2**2)
    amounts = {"type1": type1, "type2": type2, "default": both}
    names = tuple(places)
    return DefaultRisk(each_loss, each_probability, name_of, names, losses, probabilities, deviation, amounts)


def loss_variance(losses: Floats, probabilities: Floats) -> float:
    """Article 201. The first sum takes each pair in both orders, and each probability with itself too."""
    at_risk = probabilities > 0
    p, group = np.unique(probabilities[at_risk], return_inverse=True)
    total, squares = np.bincount(group, losses[at_risk]), np.bincount(group, losses[at_risk] ** 2)
    u = p * (1 - p)
    between = (u * total) @ (1 / (1.25 * np.add.outer(p, p) - np.outer(p, p))) @ (u * total)
    return float(between + np.sum(1.5 * u * squares / (2.5 - p)))


def _type1(deviation: float, whole: float, rules: RuleSet) -> float:
    for band in ("lower", "upper"):
        if deviation <= rules[f"type1_limit.{band}"] * whole:
            return rules[f"type1_multiple.{band}"] * deviation
    return whole


def _loss_given_default(exposure: Exposure, rules: RuleSet) -> float:
    at_stake = exposure.recoverables + rules["mitigation_share"] * exposure.risk_mitigation
    secured = exposure.collateral * (1 if exposure.collateral_in_full else rules["collateral_factor"])
    return exposure.cash + max(rules["reinsurance_loss"] * at_stake - secured, 0) + exposure.other_loss


def _probability(exposure: Exposure, rules: RuleSet) -> float:
    if exposure.step is not None:
        return rules[f"step_default.{exposure.step}"]
    if exposure.solvency_ratio is not None:
        ratios, probabilities = zip(*rules.unrated_insurers, strict=True)
        return float(np.interp(exposure.solvency_ratio, ratios, probabilities))
    return rules[f"category_default.{exposure.category}"]
