"""The method's tests of its own result."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from medactuary.analysis import (
    Check,
    Fix,
    Format,
    Notice,
    Place,
    counted,
    ratio,
    show,
)
from medactuary.methods.credibility.data.experience import cost_role
from medactuary.methods.credibility.model.diagnostics import (
    UNCERTAIN,
    dominant_cells,
    drift_in,
    error_uncertainty,
)
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.report.holdout import holdout_checks, rolling_checks
from medactuary.methods.credibility.report.results import Results, spanned, status

Findings = Iterator[Check | Notice]

_BALANCED = 0.01
_LEAST_JUMP = 0.02
_UNSURE_MARKET = 0.1
# In standard deviations.
_ASTONISHING = 6


def checks(results: Results) -> Findings:
    """The checks, each followed by a notice if its finding asks for a change of data or basis."""
    for test in (
        _balance,
        holdout_checks,
        _errors,
        _trend,
        _outliers,
        _negatives,
        rolling_checks,
        _market,
        _jump,
        _surprises,
        _policy_years,
    ):
        yield from test(results)


def _balance(results: Results) -> Findings:
    if results.rating.market is not None:  # the evolutionary model balances by construction
        return
    total, credible = results.balance
    gap = np.where(results.rating.rated, ratio(credible - total, np.abs(total), 0.0), 0.0)
    off = np.abs(gap) > _BALANCED
    if off.any():
        text = (
            f"The credible costs miss the total cost by {spanned(gap[off], Format.PERCENT)}"
            f"{results.in_segments(off)}. The balance table has the factor that would restore it."
        )
    elif (worst := np.abs(gap).max()) > 1e-9:
        text = f"The credible costs reproduce the total cost to within {show(worst, Format.PERCENT)}."
    else:
        text = "The credible costs reproduce the total cost exactly."
    yield Check(
        "balance",
        "Balance",
        status(off.any()),
        text,
        "Apply the off-balance factor, or change the complement.",
    )


def _errors(results: Results) -> Findings:
    uncertainty = error_uncertainty(results.rating.panel, results.fit)
    if results.rating.market is not None:  # the variances are behind only a part of each standard error
        own_share = 1 - ratio(results.rating.market_error, results.fit.error, 0.0) ** 2
        uncertainty = uncertainty * results.groups.mean(own_share, np.sign(results.fit.own.exposure))
    loose = results.rating.rated & ~(uncertainty <= UNCERTAIN)
    if loose.any():
        text = (
            f"The groups{results.in_segments(loose)} are too few, or differ too little, to pin down the "
            "variances. Z may be well out, and the standard errors, which take the variances as known, are "
            "likely to be too small."
        )
    else:
        worst = max(uncertainty[results.rating.rated].max(), 0.01)
        text = (
            f"The variances are estimated well enough to give a typical standard error to about {worst:.0%}."
        )
    advice = f"Do not quote Z or the interval of the expected cost{results.in_segments(loose)}."
    yield Check("variances", "Enough experience", status(loose.any()), text, advice)


def _trend(results: Results) -> Findings:
    if results.basis.model in ("trend", "evolutionary") or results.basis.trending == "fitted":
        return
    drift, trended = drift_in(results.rating.panel, results.fit.own), results.rating.growth is not None
    if not drift.tested.any():
        return
    found = drift.found & results.rating.rated
    if not found.any():
        text = f"No material trend {'is left in' if trended else 'was found in'} the costs."
        yield Check("trend", "Trend", "pass", text)
        return
    rates = spanned(results.trend_rates(drift.growth[found]), Format.PERCENT)
    finding = (
        f"Costs {'still ' * trended}trend by about {rates} {results.trend_unit}{results.in_segments(found)}. "
        f"That makes up {spanned(drift.share[found], Format.PERCENT)} of the within variance."
    )
    remedy = (
        "Change the trend rate, or fit it."
        if trended
        else "Trend the costs at a fitted rate, as recommended."
    )
    fix = Fix.of("Fit the trend", trending="fitted")
    yield Check("trend", "Trend", "caution", finding, remedy, fix)
    text = (
        f"{finding} Untreated trend inflates the within variance, which lowers Z, and leaves the estimates "
        f"at past cost levels. {remedy}"
    )
    yield Notice("untreated-trend", "warning", text, fix=fix)


def _market(results: Results) -> Findings:
    market, rated, basis = results.rating.market, results.rating.rated, results.basis
    if market is None:
        return
    text = (
        f"The market's cost in {results.rating_period} is known to about "
        f"{spanned(results.rating.relative_market_error[rated], Format.PERCENT)} (one standard error), which "
        "the intervals and ranges include."
    )
    unsure = (market.changes < 2) | (results.rating.relative_market_error > _UNSURE_MARKET)
    doubtful = rated & unsure & (not basis.rate_is_given)
    where = results.in_segments(doubtful)
    advice = f"Give a trend rate: the history{where} is too short or too uneven to fit one."
    if market.lag < basis.per_year:
        doubtful, advice = (
            rated,
            "Use whole years as periods, or two years of them, before quoting the level.",
        )
        text += " With under two years of data, seasons cannot be told from trend."
    elif (lone := doubtful & (market.changes < 2)).any():
        text += f" The trend{results.in_segments(lone)} rests on a single change."
    yield Check("market", "The market's trend", status(doubtful.any()), text, advice)


def _jump(results: Results) -> Findings:
    """The forecast starts from the market's last level, whether or not that will last."""
    market, title = results.rating.market, "The market's last period"
    if market is None or not (tested := results.rating.rated & ~np.isnan(market.jump_score)).any():
        return
    chance = 2 * special.stdtr(market.changes - 2, -np.abs(market.jump_score))
    jumped = tested & (chance < 0.05 / tested.sum()) & (np.abs(market.jump) > _LEAST_JUMP)
    if not jumped.any():
        yield Check("market-jump", title, "pass", "Its change is in line with those before it.")
        return
    where = results.in_segments(jumped)
    text = (
        f"The last period's cost{where} departs from the earlier trend by "
        f"{spanned(np.expm1(market.jump[jumped]), Format.PERCENT)}. The estimates take that change as "
        "lasting. If claims are still to come, give completion factors; if it was a passing event, leave "
        "that period out and rate one period further ahead."
    )
    advice = f"Do not use the level of the costs{where} unless the last period is complete and typical."
    yield Check("market-jump", title, "caution", text, advice)


def _outliers(results: Results) -> Findings:
    panel = results.rating.panel
    cells, shares = dominant_cells(panel, results.fit)
    if not len(cells):
        yield Check("outliers", "Outliers", "pass", "No single cost is so unusual that it sets Z.")
        return
    cell = cells[shares.argmax()]
    text = (
        f"The cost of '{results.names.group(panel.cells.owner[cell])}' in period "
        f"{results.experience.period(panel.time[cell])}"
        f"{results.in_segments(panel.segments.owner[[cell]])} alone makes up {shares.max():.0%} of the "
        "within variance, which lowers every group's Z."
    )
    if len(cells) > 1:
        text += f" The same is found in {counted(len(cells) - 1, 'other segment')}."
    place = results.table.locate(int(results.experience.row[cell]), cost_role(results.table))
    yield Check(
        "outliers", "Outliers", "caution", text, "Check the outlying cost, or pool large claims first."
    )
    yield Notice("dominant-cost", "warning", f"{text} Check it, or pool large claims first.", place)


def _surprises(results: Results) -> Findings:
    """A large group's last period passes almost whole into its estimate, and so would a slip in it."""
    fit, panel, title = results.fit, results.rating.panel, "Surprises in the last period"
    if not isinstance(fit, EvolutionaryFit):
        return
    tested = (
        panel.current & results.rating.rated[panel.segments.owner] & (fit.own.periods > 1)[panel.cells.owner]
    )
    size = np.abs(fit.surprise) * tested
    if not (odd := size > _ASTONISHING).any():
        yield Check("surprises", title, "pass", "No group's last cost is far from what its past foretold.")
        return
    groups = results.some_groups(panel.cells.total(odd) > 0)
    text = (
        f"The last cost of {groups} lies over {_ASTONISHING} standard deviations from what its past "
        f"foretold, and has a weight of {spanned(fit.weight[odd], Format.PERCENT)} in the credible cost."
    )
    advice = "Do not price a group whose last cost is a surprise until that cost has been checked."
    yield Check("surprises", title, "caution", text, advice)
    place = results.table.locate(int(results.experience.row[size.argmax()]), cost_role(results.table))
    yield Notice("surprising-cost", "warning", f"{text} Check it, or pool large claims first.", place)


def _policy_years(results: Results) -> Findings:
    if results.dated_by_renewal and results.experience.policy_years is None:
        text = (
            "Each group's periods are a year apart, and start at different dates: they look like policy "
            "years. Here they count as shorter periods, so no group is trended to its next renewal. Taking "
            "them as policy years is recommended."
        )
        fix = Fix.of("Take the periods as policy years", policy_years="yes")
        yield Check("policy-years", "Policy years", "caution", text, f"{fix.label}.", fix)
        yield Notice("policy-years", "warning", text, Place(option="policy_years"), fix)


def _negatives(results: Results) -> Findings:
    if (negative := results.fit.estimate < 0).any():
        text = (
            f"The credible cost is below zero for {results.some_groups(negative)}. Do not use it as a rate."
        )
        yield Check(
            "negative-estimate", "Negative costs", "fail", text, "Do not use a cost below zero as a rate."
        )
        yield Notice("negative-estimate", "warning", text)
