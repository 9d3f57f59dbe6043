"""One typed function for each method. Written by packaging/write_reference.py: do not edit."""

from collections.abc import Mapping, Sequence
from typing import Literal

from medactuary.analysis import Report
from medactuary.api.running import UNSET, Data, Names, Varied, given, run


def experience(
    claims: Data = UNSET,
    *,
    eligibility: Data = UNSET,
    enrolment: Data = UNSET,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
    since: str = UNSET,
    valuation: str = UNSET,
    until: str = UNSET,
    reserving: Literal["backtest", "chain-ladder", "bornhuetter-ferguson", "per-member"] = UNSET,
    classes: Sequence[Literal["age", "sex"]] = UNSET,
    age_bands: Sequence[int] = UNSET,
    counting: Literal["any", "first", "fifteenth", "last", "days"] = UNSET,
    age_at: Literal["month", "year-start", "mid-year", "year-end"] = UNSET,
    amounts: Literal["payments", "restated", "cumulative"] = UNSET,
    duplicates: Literal["identified", "all", "none"] = UNSET,
    uncovered: Literal["apart", "counted"] = UNSET,
    first_lag: int | None = UNSET,
    average: Literal["volume", "simple", "medial"] = UNSET,
    window: int | None = UNSET,
    factors: Sequence[str] = UNSET,
    tail: float = UNSET,
    recent: int = UNSET,
    base: int = UNSET,
    projection: Literal["level", "trend", "seasonal"] = UNSET,
    level: float = UNSET,
    maturity: float = UNSET,
    threshold: float | None = UNSET,
    class_period: Literal["month", "quarter", "year"] = UNSET,
    group_period: Literal["month", "quarter", "year"] = UNSET,
    pool_groups: bool = UNSET,
) -> Report:
    """What did the members cost, and how much of it is still to be paid?

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
    claims
        One row for each payment on a claim line, reversals included; or for each cell of a ready triangle.
    eligibility
        One row for each span of a member's cover, with or without claims. Spans may overlap.
    enrolment
        In place of the eligibility: one row for each period, with its number of members.
    since
        The first day or period of service, such as 2023-01-01. Leave it blank to start where cover and
        claims both do. Default: none.
    valuation
        The last day of cover and of payments that counts, such as 2025-12-31. Leave it blank to take the
        end of the last whole month of payments. Default: none.
    until
        The last day of service, where payments run on after it. Leave it blank to go as far as the claims
        do. Default: none.
    reserving
        The method that completes the costs. All three are shown. With too short a history for a backtest,
        months and quarters take Bornhuetter-Ferguson and years the chain ladder. Default: backtest.
    classes
        What makes a class, besides the columns that have the role class. Default: age.
    age_bands
        The lowest age of each band. Default: 0,19,30,40,50,60.
    counting
        How a month that is covered only in part is counted. Default: any.
    age_at
        The day on which the age last birthday is taken. A claim has the age of its member month. Default:
        month.
    amounts
        Whether rows add up, or a later row replaces an earlier one. Default: payments.
    duplicates
        Rows that equal an earlier one in every column. Without claim and line ids, they may be real.
        Default: identified.
    uncovered
        Those of unknown members or of days outside cover. If counted, they are reserved for too, and are
        spread over the groups and classes. Default: apart.
    first_lag
        How the lag column writes the period of service itself. Leave it blank for its smallest value.
        Default: none.
    average
        How the periods' own factors become one. Default: volume.
    window
        Leave it blank to average over all periods. Default: none.
    factors
        Factors that replace the averages, each with its lag: 2=1.25, 3=1.08. Default: none.
    tail
        For what is paid after the triangle's last lag. It applies to every period. Default: 1.
    recent
        Those for which Bornhuetter-Ferguson and the cost per member replace the chain ladder. Default: 2.
    base
        The periods before the latest ones, whose completed cost per member is carried forward. Default: 12.
    projection
        Trend and seasons act only as far as the history shows them beyond chance. Default: seasonal.
    level
        Of the reserve's range, and of the intervals for trend and seasons. Default: 0.9.
    maturity
        The share that must be paid before a period counts for trend, large claimants and single claims.
        Default: 0.95.
    threshold
        A member's cost in a year above this is pooled. Leave it blank for a round amount that about one
        claimant in a hundred exceeds. Default: none.
    class_period
        Whole calendar periods, up to the last day of service. Default: month.
    group_period
        Years end with the last month of service. Months and quarters stop at the last mature month.
        Default: year.
    pool_groups
        Send each group's cost with its large claimants cut at the threshold and the charge added. Default:
        no.
    """
    return run(
        "experience",
        given({"claims": claims, "eligibility": eligibility, "enrolment": enrolment}),
        mapping=mapping,
        filters=filters,
        read=read,
        options=given(
            {
                "since": since,
                "valuation": valuation,
                "until": until,
                "reserving": reserving,
                "classes": classes,
                "age_bands": age_bands,
                "counting": counting,
                "age_at": age_at,
                "amounts": amounts,
                "duplicates": duplicates,
                "uncovered": uncovered,
                "first_lag": first_lag,
                "average": average,
                "window": window,
                "factors": factors,
                "tail": tail,
                "recent": recent,
                "base": base,
                "projection": projection,
                "level": level,
                "maturity": maturity,
                "threshold": threshold,
                "class_period": class_period,
                "group_period": group_period,
                "pool_groups": pool_groups,
            }
        ),
        recommended=recommended,
        vary=vary,
    )


def credibility(
    experience: Data = UNSET,
    *,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
    model: Literal["buhlmann-straub", "hierarchical", "trend", "limited-fluctuation", "evolutionary"] = UNSET,
    estimator: Literal["unbiased", "iterative", "ohlsson"] = UNSET,
    complement: Literal["credibility-weighted", "exposure-weighted", "manual"] = UNSET,
    trending: Literal["none", "fitted", "given"] = UNSET,
    trend_rate: float = UNSET,
    periods_ahead: float = UNSET,
    level: float = UNSET,
    full_exposure: float | None = UNSET,
    probability: float = UNSET,
    tolerance: float = UNSET,
    window: int | None = UNSET,
    policy_years: bool = UNSET,
) -> Report:
    """How far can each group's own experience be trusted, and what should it be expected to cost?

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
    experience
        One row for each group and period. Rows that share both are completed, then added up.
    model
        How the weight of a group's own experience is set. The evolutionary model gives recent periods more
        weight, as far as the data show that groups drift. Default: buhlmann-straub. Recommended:
        Evolutionary, from three periods on, unless the complement is the manual rate.
    estimator
        How the variance between groups is estimated. Ohlsson's differs from the unbiased one only in a
        hierarchy, where it pools the parents instead of averaging them. Default: unbiased.
    complement
        What takes the weight that a group's own experience does not. With Bühlmann-Straub, the credibility-
        weighted mean keeps the total cost unchanged. Default: credibility-weighted.
    trending
        Bring each period's cost to the level of the rating period first. A fitted rate is found for each
        segment. The evolutionary model always trends: by the market's index through the past, and then at
        its recent rate unless one is given. Default: none. Recommended: At a fitted rate, unless a trend
        rate has been entered.
    trend_rate
        The growth in cost per unit of exposure in a year; in a period, if the periods are only numbered.
        Default: 0.
    periods_ahead
        From the middle of the last period of experience to the middle of the rating period. To rate the
        twelve months that follow monthly data, give 6.5. Default: 1.
    level
        Of the interval around each estimate, and of the range for the actual cost. Default: 0.95.
    full_exposure
        The exposure, over all periods, that earns Z = 1. Leave it blank to derive it from the data, the
        probability and the tolerance. Default: none.
    probability
        How likely a fully credible mean is to lie within the tolerance of the truth. Default: 0.9.
    tolerance
        How far a fully credible mean may stray from the truth. Default: 0.05.
    window
        Earlier periods are left out of the estimates. Leave it blank to use them all. Default: none.
    policy_years
        Each group's periods are years that start at its own renewal. Each is trended to its next renewal.
        Default: no. Recommended: Yes, where each group's dates are a year apart but the groups' dates
        differ.
    """
    return run(
        "credibility",
        given({"experience": experience}),
        mapping=mapping,
        filters=filters,
        read=read,
        options=given(
            {
                "model": model,
                "estimator": estimator,
                "complement": complement,
                "trending": trending,
                "trend_rate": trend_rate,
                "periods_ahead": periods_ahead,
                "level": level,
                "full_exposure": full_exposure,
                "probability": probability,
                "tolerance": tolerance,
                "window": window,
                "policy_years": policy_years,
            }
        ),
        recommended=recommended,
        vary=vary,
    )


def premium(
    history: Data = UNSET,
    *,
    plan: Data = UNSET,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
    horizon: int = UNSET,
    level: float = UNSET,
    approaches: Sequence[Literal["normal", "semi-predictive", "full", "calibrated"]] = UNSET,
    growth: Literal["logistic", "gompertz", "modified-exponential", "constant", "recent"] = UNSET,
    seasons: int = UNSET,
    leave_out: Sequence[str] = UNSET,
    prior: Literal["independent", "hierarchical"] = UNSET,
    prior_claims: float = UNSET,
    prior_exposure: float = UNSET,
    prior_size: float | None = UNSET,
    prior_size_weight: float = UNSET,
    prior_class_spread: float = UNSET,
    prior_insured_spread: float = UNSET,
    prior_speed: float = UNSET,
    prior_speed_spread: float = UNSET,
    prior_noise: float = UNSET,
    prior_noise_weight: float = UNSET,
    backtest_after: int | None = UNSET,
    backtest_horizon: int = UNSET,
    backtest_most: int = UNSET,
    chains: int = UNSET,
    draws: int = UNSET,
    export_draws: bool = UNSET,
    seed: int = UNSET,
) -> Report:
    """What premium per insured will cover the coming periods' claims, and how sure can we be?

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
    history
        One row for each period, and for each class and service if there are several.
    plan
        The people you expect to insure in each class and future period. It replaces the growth curve.
    horizon
        How many future periods the premium covers. Default: 3. Recommended: 1 for yearly data.
    level
        The chance that the premium covers the cost. Bands run from 100% less this level up to it. Default:
        0.975.
    approaches
        The paper's three, and the calibrated one, which lets costs move from period to period. Default:
        normal,semi-predictive,full,calibrated. Recommended: calibrated.
    growth
        How the number insured in each class develops, unless a membership plan is given. Default: logistic.
        Recommended: recent, unless a membership plan is given.
    seasons
        The calibrated approach learns an effect for each: 4 for quarters, 12 for months, 1 for none.
        Default: 1. Recommended: the periods in a year, for more than a year of months, quarters or half-
        years.
    leave_out
        Periods whose rows are not to be used, such as one that is incomplete. Default: none.
    prior
        Under the hierarchical prior, thin classes borrow frequency and claim size from the rest. Default:
        independent.
    prior_claims
        Each class starts as if it had seen this many claims of each service in the prior exposure. Default:
        0.5.
    prior_exposure
        The exposure in which the prior claims were seen. The larger both are, the more the prior counts.
        Default: 0.001.
    prior_size
        The average claim expected before a class's own are seen. Blank is the service's average. Default:
        none.
    prior_size_weight
        How many claims the prior claim size counts for. Default: 1.
    prior_class_spread
        The coefficient of variation expected between classes. The data move it freely. Default: 0.5.
    prior_insured_spread
        The standard deviation, in logarithms, of the curve's first and last value about the class average.
        Default: 2.
    prior_speed
        At 1, about 63% of all growth is over when the history ends; at 3, 95%; at 0.1, 10%. Default: 1.
    prior_speed_spread
        The standard deviation of the logarithm of the speed. Default: 1.5.
    prior_noise
        The standard deviation of the number insured about the curve, as a share of the class's average.
        Default: 0.01.
    prior_noise_weight
        How many periods the prior noise counts for. Default: 2.
    backtest_after
        Blank is 6, or half of a history shorter than 12 periods. Default: none.
    backtest_horizon
        Each test forecasts the cost per insured over this many periods. Default: 1.
    backtest_most
        Only this many of the latest periods are tested; 0 leaves the backtest out. Default: 36.
    chains
        Markov chains, each from a starting point of its own. Default: 4.
    draws
        Four times as many halve the simulation error. Default: 5000.
    export_draws
        Adds a table with every draw of the costs and the parameters. Default: no.
    seed
        The same data, options and seed give the same figures. Default: 1.
    """
    return run(
        "premium",
        given({"history": history, "plan": plan}),
        mapping=mapping,
        filters=filters,
        read=read,
        options=given(
            {
                "horizon": horizon,
                "level": level,
                "approaches": approaches,
                "growth": growth,
                "seasons": seasons,
                "leave_out": leave_out,
                "prior": prior,
                "prior_claims": prior_claims,
                "prior_exposure": prior_exposure,
                "prior_size": prior_size,
                "prior_size_weight": prior_size_weight,
                "prior_class_spread": prior_class_spread,
                "prior_insured_spread": prior_insured_spread,
                "prior_speed": prior_speed,
                "prior_speed_spread": prior_speed_spread,
                "prior_noise": prior_noise,
                "prior_noise_weight": prior_noise_weight,
                "backtest_after": backtest_after,
                "backtest_horizon": backtest_horizon,
                "backtest_most": backtest_most,
                "chains": chains,
                "draws": draws,
                "export_draws": export_draws,
                "seed": seed,
            }
        ),
        recommended=recommended,
        vary=vary,
    )


def severity(
    costs: Data = UNSET,
    *,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
    level: float = UNSET,
    tail: Literal["lognormal", "spliced"] = UNSET,
    fit: Literal["censored", "unlimited"] = UNSET,
    limits: Sequence[float] = UNSET,
    base_limit: float | None = UNSET,
    study: Literal["off", "own", "grid"] = UNSET,
    negatives: Literal["refuse", "leave-out"] = UNSET,
    threshold: float | None = UNSET,
    recorded: Literal["in-full", "net"] = UNSET,
    study_size: int | None = UNSET,
    study_sigma: float | None = UNSET,
    replicates: int = UNSET,
    bootstrap: Literal["auto", "always", "never"] = UNSET,
    resamples: int = UNSET,
    seed: int = UNSET,
) -> Report:
    """What does a case cost on average, how sure is that, and what do policy limits hide?

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
    costs
        One row for each claim, stay or patient.
    level
        How often an interval is meant to hold the true average cost. Default: 0.95.
    tail
        The observed costs need no model up to the highest cap. Beyond it, five tails give a range. Default:
        lognormal. Recommended: spliced.
    fit
        The rows behind the correction of capped costs and the price of limits. Default: censored.
    limits
        Each gets a limited expected value and an increased-limit factor. Blank takes round amounts that
        span the costs. Default: none.
    base_limit
        The limit whose factor is 1. Blank takes the lowest limit priced. Default: none.
    study
        Simulate lognormal samples to see how often each interval really holds the mean, and how wide it is.
        Default: off.
    negatives
        A negative cost is usually a reversal. Leaving it out keeps the cost that it reversed. Default:
        refuse.
    threshold
        Costs were recorded only above this amount. Averages and prices are then per recorded cost. Default:
        none.
    recorded
        A file of large claims gives each in full. Payments under a deductible are net of it. Default: in-
        full.
    study_size
        The size of the simulated samples. Blank takes each group's own. Default: none.
    study_sigma
        The standard deviation of the simulated log costs. Blank takes each group's own. Default: none.
    replicates
        Samples simulated for each n and σ. With 1,000, a coverage of 95% is known to about 0.7 points.
        Default: 1000.
    bootstrap
        Past 25,000 costs or 100 groups, the automatic choice leaves out the eight bootstrap intervals and
        the check that resamples your costs, so that the answer comes at once. Default: auto.
    resamples
        Bootstrap resamples behind each interval. More make the limits steadier. Default: 5000.
    seed
        The same data, options and seed give the same figures. Default: 1.
    """
    return run(
        "severity",
        given({"costs": costs}),
        mapping=mapping,
        filters=filters,
        read=read,
        options=given(
            {
                "level": level,
                "tail": tail,
                "fit": fit,
                "limits": limits,
                "base_limit": base_limit,
                "study": study,
                "negatives": negatives,
                "threshold": threshold,
                "recorded": recorded,
                "study_size": study_size,
                "study_sigma": study_sigma,
                "replicates": replicates,
                "bootstrap": bootstrap,
                "resamples": resamples,
                "seed": seed,
            }
        ),
        recommended=recommended,
        vary=vary,
    )


def solvency(
    members: Data = UNSET,
    *,
    episodes: Data = UNSET,
    benefits: Data = UNSET,
    portfolio: Data = UNSET,
    premium_history: Data = UNSET,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
    level: float = UNSET,
    risks: Sequence[Literal["process", "parameter", "trend"]] = UNSET,
    model: Literal["episodes", "member-years"] = UNSET,
    contribution: float | None = UNSET,
    own_funds: float | None = UNSET,
    tail: Literal["observed", "pareto"] = UNSET,
    severity_model: Literal["gamma", "lognormal", "empirical"] = UNSET,
    count_model: Literal["three-part", "per-branch"] = UNSET,
    curves: Literal["spline", "linear"] = UNSET,
    categorical: Sequence[str] = UNSET,
    second_opinion: bool = UNSET,
    negative_amounts: Literal["refuse", "net", "leave-out"] = UNSET,
    exposure_unit: Literal["years", "months", "days"] = UNSET,
    unknown_values: Sequence[float] = UNSET,
    round_bands: bool = UNSET,
    trend: float = UNSET,
    trend_sd: float = UNSET,
    target_probability: float = UNSET,
    episode_sharing: Literal["larger", "in-turn"] = UNSET,
    annual_deductible: float | None = UNSET,
    family_deductible: float | None = UNSET,
    annual_coinsurance: float = UNSET,
    member_out_of_pocket: float | None = UNSET,
    family_out_of_pocket: float | None = UNSET,
    annual_cap: float | None = UNSET,
    specific_retention: float | None = UNSET,
    specific_limit: float | None = UNSET,
    aggregate_retention: float | None = UNSET,
    aggregate_limit: float | None = UNSET,
    worked_claim: float | None = UNSET,
    worked_branch: str = UNSET,
    valuation: str = UNSET,
    rules: Literal["eu-2019", "eu-2027"] = UNSET,
    next_premium: float | None = UNSET,
    last_premium: float | None = UNSET,
    future_premium: float | None = UNSET,
    reserves: float | None = UNSET,
    diversification: float = UNSET,
    equalisation_premium_sigma: float | None = UNSET,
    equalisation_reserve_sigma: float | None = UNSET,
    engine: Literal["fast", "literal"] = UNSET,
    precision: float = UNSET,
    years: int | None = UNSET,
    seed: int = UNSET,
) -> Report:
    """How much capital does the plan need to get through a bad year?

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
    members
        One row for everyone insured in the year of the data, with or without episodes.
    episodes
        One row for each episode of care of those members in that year.
    benefits
        One row per branch. Without this table every episode is paid in full.
    portfolio
        The members whose year is simulated. Without this table they are the members of the data.
    premium_history
        Five or more years of premium and losses, for the undertaking-specific σ of the standard formula.
    level
        VaR and ES are given at this level. VaR 99.5% and ES 99% always appear as well. Default: 0.995.
    risks
        Process: chance in the year's episodes. Parameter: error in the fitted coefficients. Trend: error in
        next year's level of costs. Default: process,parameter.
    model
        The paper draws each episode independently. Whole member-years are drawn from the data, so the costs
        of one illness stay together, as annual terms and stop-loss need. Default: episodes. Recommended:
        member-years.
    contribution
        For a full year, after expenses and any stop-loss premium. Blank: contributions equal the expected
        reimbursement, with no margin. Default: none.
    own_funds
        What the plan holds to absorb a loss. Blank: no probability of ruin is given. Default: none.
    tail
        As observed, or from a Pareto tail that reaches beyond the data. Without caps the tail is unstable:
        use it as a stress test. Default: observed.
    severity_model
        How costs vary in the paper's model. The model check shows which choice fits your data best.
        Default: gamma.
    count_model
        The paper's one count per member, split into branches, or an independent count for each branch.
        Default: three-part.
    curves
        A natural cubic spline with up to five knots, or a straight line, on the log scale. Default: spline.
    categorical
        The headers of covariates whose numbers stand for categories, such as a region code. Default: none.
    second_opinion
        Fits the same regressions row by row with statsmodels, and compares. A large plan takes a minute.
        Default: no.
    negative_amounts
        A reversal can be left out, or netted against the same member's episodes in its branch. Default:
        refuse.
    exposure_unit
        What the column of time insured counts. A header that says months or days is believed anyway.
        Default: years. Recommended: months or days where the header or the figures point to them.
    unknown_values
        Codes such as 999 in a numeric covariate. They are read as blanks, which form a class of their own.
        Default: none. Recommended: impossible ages, and codes such as 999 or -1 that stand far from the
        other values.
    round_bands
        Shows actual against expected in bands with round edges, instead of edges at members' own values.
        Default: no. Recommended: yes.
    trend
        The change in the cost of an episode from the data to next year, before deductibles and caps.
        Default: 0.
    trend_sd
        The standard deviation of next year's cost level, shared by all branches. One year of data cannot
        tell it: the default is only an illustration. Default: 0.03.
    target_probability
        The report gives the contribution at which a loss is this likely. Default: 0.05.
    episode_sharing
        How a branch's deductible and coinsurance combine. Any copay comes off first. Default: larger.
    annual_deductible
        Per member and year, over all branches together. Blank: none. Default: none.
    family_deductible
        The most that a family bears of its members' annual deductibles; with no annual deductible, one
        deductible for the family's year. Blank: none. Default: none.
    annual_coinsurance
        The member's share of the year's claims above the annual deductible. Default: 0.
    member_out_of_pocket
        The most that a member pays in a year of deductibles, copays and coinsurance. Blank: no maximum.
        Default: none.
    family_out_of_pocket
        The same for a family together. Blank: no maximum. Default: none.
    annual_cap
        The most paid per member and year, over all branches together. Blank: no cap. Default: none.
    specific_retention
        The reinsurer pays what one member is reimbursed in the year above this. Blank: no cover. Default:
        none.
    specific_limit
        The most that the reinsurer pays for one member. Blank: no limit. Default: none.
    aggregate_retention
        The reinsurer pays the plan's total for the year above this amount. Blank: no cover. Default: none.
    aggregate_limit
        The most that the reinsurer pays under the aggregate cover. Blank: no limit. Default: none.
    worked_claim
        One claim is taken through the terms, to show how they were understood. Blank: a round sum. Default:
        none.
    worked_branch
        Blank: the branch that costs most. Default: none.
    valuation
        Such as 2026-12-31. It shows which rule set is in force. Blank: not checked. Default: none.
    rules
        The dated constants of the standard formula. Default: eu-2019. Recommended: the rule set in force on
        the valuation date.
    next_premium
        Earned, net of reinsurance. Blank: the contributions. Default: none.
    last_premium
        Earned, net of reinsurance. Blank: no more than next year's. Default: none.
    future_premium
        The present value of premiums earned after next year. Blank: none. Default: none.
    reserves
        The best estimate of claims outstanding, net. Blank: none. Default: none.
    diversification
        The factor DIV of the standard formula; 1 for a plan in one region. Default: 1.
    equalisation_premium_sigma
        The σ for premium risk that an implementing act sets for a recognised equalisation system. It is
        held between a third of the standard σ and the standard σ. Blank: the standard σ. Default: none.
    equalisation_reserve_sigma
        The σ for reserve risk that an implementing act sets for a recognised equalisation system. It is
        held between a third of the standard σ and the standard σ. Blank: the standard σ. Default: none.
    engine
        Fast combines simulated families by transform, and hands over if its own checks fail. Literal
        simulates whole years, episode by episode. Default: fast.
    precision
        The standard error that the fast engine aims for, as a share of the capital. Default: 0.005.
    years
        For the literal simulation, also after a hand-over. Blank: 2,000 to 200,000, by the plan's size.
        Default: none.
    seed
        The same data, options and seed give the same figures. Default: 1.
    """
    return run(
        "solvency",
        given(
            {
                "members": members,
                "episodes": episodes,
                "benefits": benefits,
                "portfolio": portfolio,
                "premium_history": premium_history,
            }
        ),
        mapping=mapping,
        filters=filters,
        read=read,
        options=given(
            {
                "level": level,
                "risks": risks,
                "model": model,
                "contribution": contribution,
                "own_funds": own_funds,
                "tail": tail,
                "severity_model": severity_model,
                "count_model": count_model,
                "curves": curves,
                "categorical": categorical,
                "second_opinion": second_opinion,
                "negative_amounts": negative_amounts,
                "exposure_unit": exposure_unit,
                "unknown_values": unknown_values,
                "round_bands": round_bands,
                "trend": trend,
                "trend_sd": trend_sd,
                "target_probability": target_probability,
                "episode_sharing": episode_sharing,
                "annual_deductible": annual_deductible,
                "family_deductible": family_deductible,
                "annual_coinsurance": annual_coinsurance,
                "member_out_of_pocket": member_out_of_pocket,
                "family_out_of_pocket": family_out_of_pocket,
                "annual_cap": annual_cap,
                "specific_retention": specific_retention,
                "specific_limit": specific_limit,
                "aggregate_retention": aggregate_retention,
                "aggregate_limit": aggregate_limit,
                "worked_claim": worked_claim,
                "worked_branch": worked_branch,
                "valuation": valuation,
                "rules": rules,
                "next_premium": next_premium,
                "last_premium": last_premium,
                "future_premium": future_premium,
                "reserves": reserves,
                "diversification": diversification,
                "equalisation_premium_sigma": equalisation_premium_sigma,
                "equalisation_reserve_sigma": equalisation_reserve_sigma,
                "engine": engine,
                "precision": precision,
                "years": years,
                "seed": seed,
            }
        ),
        recommended=recommended,
        vary=vary,
    )


def equalisation(
    market: Data = UNSET,
    *,
    treatments: Data = UNSET,
    weights: Data = UNSET,
    parameters: Data = UNSET,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
    scheme: Literal[
        "market-credibility",
        "market-empirical",
        "pairwise-credibility",
        "pairwise-empirical",
        "pooled-classes",
        "full",
        "none",
        "usage",
        "mixed",
        "partial",
    ] = UNSET,
    settlement_year: str | None = UNSET,
    pooled_classes: Sequence[str] = UNSET,
    closed_funds: Sequence[str] = UNSET,
    usage_share: float = UNSET,
    iterations: int = UNSET,
    later_years: bool = UNSET,
    exposure_unit: Literal["years", "months"] = UNSET,
    confirmed_insurers: Sequence[str] = UNSET,
) -> Report:
    """Who pays whom, so that no insurer gains or loses by the mix of its members?

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
    market
        One row for each insurer, risk class and year.
    treatments
        One row for each insurer, risk class and treatment. It adds the usage and mixed schemes.
    weights
        How much each chance of arbitrage matters, where the paper's weights by membership will not do.
    parameters
        Credibility parameters to use as given, one value a row. Any that are left out are estimated.
    scheme
        Every scheme that the data allow is computed. The settlement and the statements follow this one.
        Default: market-empirical.
    settlement_year
        Every year is computed. The settlement and the statements are for this one; blank is the latest.
        Default: none.
    pooled_classes
        The classes whose benefits all insurers share, by total membership, in the pooled-classes scheme.
        Default: none.
    closed_funds
        Insurers that outsiders cannot join. Arbitrage between two of them carries no weight. Default: none.
    usage_share
        The share of all weight that goes to cost per episode; the rest goes to cost per person. It matters
        only with a table of treatments. Default: 0.5.
    iterations
        Where De Vylder's iteration for Λ gives up, and says so, if it has not converged. Default: 300.
    later_years
        Without them, a year is settled as it could have been at the time, and stays so as years are added.
        Default: yes. Recommended: no.
    exposure_unit
        What the market's exposure counts. Results are per person-year either way. Default: years.
        Recommended: Months, if the column's header says so.
    confirmed_insurers
        Their cells are not listed as suspect, however far they lie from last year and the market. Default:
        none.
    """
    return run(
        "equalisation",
        given({"market": market, "treatments": treatments, "weights": weights, "parameters": parameters}),
        mapping=mapping,
        filters=filters,
        read=read,
        options=given(
            {
                "scheme": scheme,
                "settlement_year": settlement_year,
                "pooled_classes": pooled_classes,
                "closed_funds": closed_funds,
                "usage_share": usage_share,
                "iterations": iterations,
                "later_years": later_years,
                "exposure_unit": exposure_unit,
                "confirmed_insurers": confirmed_insurers,
            }
        ),
        recommended=recommended,
        vary=vary,
    )


def scr(
    segments: Data = UNSET,
    *,
    lapse: Data = UNSET,
    accidents: Data = UNSET,
    pandemic: Data = UNSET,
    counterparties: Data = UNSET,
    run_off: Data = UNSET,
    premium_history: Data = UNSET,
    overrides: Data = UNSET,
    experience: Data = UNSET,
    own_model: Data = UNSET,
    mapping: Names | None = None,
    filters: Names | None = None,
    read: Mapping[str, str] | None = None,
    recommended: bool = False,
    vary: Varied | None = None,
    valuation: str = UNSET,
    rules: Literal["eu-2019", "eu-2027"] = UNSET,
    tier1_unrestricted: float | None = UNSET,
    gross_earned: float | None = UNSET,
    gross_earned_year_before: float | None = UNSET,
    gross_best_estimate: float | None = UNSET,
    floor: float | None = UNSET,
    nil: Sequence[Literal["lapse", "mass_accident", "accident_concentration", "pandemic", "type1"]] = UNSET,
    specific_sigma: bool = UNSET,
    lapse_reinsurance: float | None = UNSET,
    pandemic_income: float | None = UNSET,
    pandemic_recovery: float | None = UNSET,
    slt_health: float | None = UNSET,
    life: float | None = UNSET,
    non_life: float | None = UNSET,
    interest_up: float | None = UNSET,
    interest_down: float | None = UNSET,
    equity: float | None = UNSET,
    property: float | None = UNSET,
    spread: float | None = UNSET,
    currency: float | None = UNSET,
    concentration: float | None = UNSET,
    overdue_intermediaries: float | None = UNSET,
    other_receivables: float | None = UNSET,
    defaulted_loans: float | None = UNSET,
    intangible_assets: float | None = UNSET,
    absorbed: float | None = UNSET,
    future_discretionary_benefits: float | None = UNSET,
    tax_rate: float | None = UNSET,
    deferred_tax_liability: float | None = UNSET,
    future_profit_relief: float | None = UNSET,
    add_on: float | None = UNSET,
    tier1_restricted: float | None = UNSET,
    tier2: float | None = UNSET,
    tier2_ancillary: float | None = UNSET,
    tier3: float | None = UNSET,
    run_off_scr: float | None = UNSET,
) -> Report:
    """What are the SCR and MCR under the Solvency II standard formula, and do own funds cover them?

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
    segments
        One row for each segment that you write: medical-expense, income-protection, workers-compensation,
        non-proportional. Amounts are net of reinsurance.
    lapse
        One row for each group of policies.
    accidents
        One row for each country and scenario: mass, with the benefits of all insured residents added up, or
        concentration, with the average benefits per person.
    pandemic
        One row for each country where you cover medical expenses.
    counterparties
        Banks, reinsurers and other type 1 exposures. Give the companies of one group the same name.
    run_off
        For the risk margin: one row for each year until the business has run off.
    premium_history
        Five or more years of premium and losses, for an undertaking-specific σ.
    overrides
        Constants of the rule set that you replace. The result lists each of them.
    experience
        One row, linked from the Experience tab. It fills blanks; an entered figure wins.
    own_model
        Capital, linked from the Solvency tab. It is shown beside premium risk and changes nothing.
    valuation
        Such as 2026-12-31. It shows which rule set is in force. Blank: not checked. Default: none.
    rules
        The dated constants of the standard formula. Default: eu-2019. Recommended: the rule set in force on
        the valuation date.
    tier1_unrestricted
        Ordinary shares, members' funds and the reconciliation reserve. Default: none.
    gross_earned
        In the last 12 months, before reinsurance. For operational risk. Default: none.
    gross_earned_year_before
        In the 12 months before those. For operational risk. Default: none.
    gross_best_estimate
        Technical provisions before reinsurance, without the risk margin. For operational risk. Default:
        none.
    floor
        In your currency and unit. Since 2022: EUR 2.7m for a non-life insurer, 4.0m with liability, credit
        or surety classes or life, 3.9m for a reinsurer and 1.3m for a captive one. Default: none.
    nil
        These count as 0 without a table, and do not leave the SCR incomplete. Default: none.
    specific_sigma
        Take the σ for premium risk from the premium history. A filing needs the supervisor's approval.
        Default: no.
    lapse_reinsurance
        The own funds lost with 40% fewer future contracts under reinsurance that you have written. Default:
        none.
    pandemic_income
        All income protection benefits, if everyone insured were permanently disabled. Default: none.
    pandemic_recovery
        From reinsurers, after reinstatement premiums. Default: none.
    slt_health
        The capital for health business that is similar to life. 0 if none. Default: none.
    life
        The capital of that module. 0 if none. Default: none.
    non_life
        The capital of that module. 0 if none. Default: none.
    interest_up
        The own funds lost if rates rise, under the chosen rule set. 0 if none. Default: none.
    interest_down
        The own funds lost if rates fall, under the chosen rule set. 0 if none. Default: none.
    equity
        The own funds lost in the equity shock, under the chosen rule set. 0 if none. Default: none.
    property
        The own funds lost in the property shock, under the chosen rule set. 0 if none. Default: none.
    spread
        The own funds lost in the spread shock, under the chosen rule set. 0 if none. Default: none.
    currency
        The own funds lost in the currency shock, under the chosen rule set. 0 if none. Default: none.
    concentration
        The own funds lost through large single exposures, under the chosen rule set. 0 if none. Default:
        none.
    overdue_intermediaries
        Due from intermediaries for more than 3 months. Default: none.
    other_receivables
        All other type 2 exposures, overdue policyholders included. 0 if none. Default: none.
    defaulted_loans
        Their loss given default. It counts from eu-2027 on. Default: none.
    intangible_assets
        Their value on the Solvency II balance sheet. 0 if none. Default: none.
    absorbed
        The basic SCR less the net basic SCR, in which discretionary benefits are cut. Default: none.
    future_discretionary_benefits
        The most that provisions can absorb. Default: none.
    tax_rate
        The most that deferred taxes can absorb of a loss. Blank: no tax relief. Default: none.
    deferred_tax_liability
        Tax relief up to this amount needs no future profits. Default: none.
    future_profit_relief
        Further relief, for which you can prove the profits. Default: none.
    add_on
        As set by the supervisor. Default: none.
    tier1_restricted
        Preference shares and subordinated items of tier 1. Default: none.
    tier2
        Paid in, such as subordinated loans. Default: none.
    tier2_ancillary
        Callable, such as members' calls. It cannot cover the MCR. Default: none.
    tier3
        Such as net deferred tax assets. Default: none.
    run_off_scr
        For a run-off table of best estimates, which scale it. It has underwriting, related default and
        operational risk only, so it is not the reported SCR. Default: none.
    """
    return run(
        "scr",
        given(
            {
                "segments": segments,
                "lapse": lapse,
                "accidents": accidents,
                "pandemic": pandemic,
                "counterparties": counterparties,
                "run_off": run_off,
                "premium_history": premium_history,
                "overrides": overrides,
                "experience": experience,
                "own_model": own_model,
            }
        ),
        mapping=mapping,
        filters=filters,
        read=read,
        options=given(
            {
                "valuation": valuation,
                "rules": rules,
                "tier1_unrestricted": tier1_unrestricted,
                "gross_earned": gross_earned,
                "gross_earned_year_before": gross_earned_year_before,
                "gross_best_estimate": gross_best_estimate,
                "floor": floor,
                "nil": nil,
                "specific_sigma": specific_sigma,
                "lapse_reinsurance": lapse_reinsurance,
                "pandemic_income": pandemic_income,
                "pandemic_recovery": pandemic_recovery,
                "slt_health": slt_health,
                "life": life,
                "non_life": non_life,
                "interest_up": interest_up,
                "interest_down": interest_down,
                "equity": equity,
                "property": property,
                "spread": spread,
                "currency": currency,
                "concentration": concentration,
                "overdue_intermediaries": overdue_intermediaries,
                "other_receivables": other_receivables,
                "defaulted_loans": defaulted_loans,
                "intangible_assets": intangible_assets,
                "absorbed": absorbed,
                "future_discretionary_benefits": future_discretionary_benefits,
                "tax_rate": tax_rate,
                "deferred_tax_liability": deferred_tax_liability,
                "future_profit_relief": future_profit_relief,
                "add_on": add_on,
                "tier1_restricted": tier1_restricted,
                "tier2": tier2,
                "tier2_ancillary": tier2_ancillary,
                "tier3": tier3,
                "run_off_scr": run_off_scr,
            }
        ),
        recommended=recommended,
        vary=vary,
    )
