"""Experience that the chosen basis cannot rate."""

import math

import numpy as np

from medactuary.analysis import CheckedTable, InputError, Place
from medactuary.methods.credibility.data.experience import Experience
from medactuary.methods.credibility.model.rating import Basis, Rating
from medactuary.methods.credibility.model.trending import LARGEST_FACTOR


def refuse_unsuited(table: CheckedTable, experience: Experience, basis: Basis) -> None:
    if basis.model == "hierarchical" and not table.has("parent"):
        remedy = "Map one or more columns to parent, outermost first, or choose another model."
        raise InputError(
            "no-parent", "The hierarchical model needs the groups' parents.", remedy, Place(option="model")
        )
    if basis.uses_manual and np.isnan(experience.manual).all():
        remedy = "Map a column that holds them to manual_rate, or choose another complement."
        raise InputError("no-manual-rate", "There are no manual rates.", remedy, Place(option="complement"))
    if basis.rate_is_given:
        span = basis.periods_ahead - experience.panel.time.min()
        if abs(basis.given_growth) * span > math.log(LARGEST_FACTOR):
            text = (
                f"Over {span:,g} periods, this trend would change costs more than {LARGEST_FACTOR:,.0f}-fold."
            )
            raise InputError(
                "trend-too-steep", text, "Check the rate and the periods.", Place(option="trend_rate")
            )


def nothing_rated(table: CheckedTable, rating: Rating, basis: Basis) -> InputError:
    if (rating.panel.groups.total(rating.fit.own.exposure > 0) > 1).any():
        remedy = "Add earlier periods, or use limited fluctuation with a given full-credibility standard."
        text = f"There is too little experience: {too_short(basis)}."
        if basis.window:
            remedy = f"Use more of the latest periods. {remedy}"
        return InputError("too-few-periods", text, remedy, table.locate(0, "period"))
    lead = "Each segment has" if rating.panel.groups.size > 1 else "There is"
    text = f"{lead} only one group with experience, so there is no collective to compare it with."
    remedy = (
        "Add the other groups, or use limited fluctuation with a manual rate and a full-credibility standard."
    )
    return InputError("one-group", text, remedy, table.locate(0, "group"))


def too_short(basis: Basis) -> str:
    """What a segment with several groups lacks, when it cannot be rated."""
    if basis.model == "trend":
        return "trend lines need a group with three periods of exposure, and a second with two"
    if basis.model == "limited-fluctuation":
        return "deriving the standard needs a group with two periods of exposure, and a mean other than zero"
    return "the within variance needs a group with two periods of exposure"
