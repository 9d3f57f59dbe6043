"""Live formulas from the input tables to health underwriting risk and default risk."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Format, Step, Working
from medactuary.methods.scr.model.capital import linear_mcr
from medactuary.methods.scr.model.default import TYPE_2
from medactuary.methods.scr.model.insurer import CARE, EVENTS, DevelopmentCover
from medactuary.methods.scr.report.results import Results
from medactuary.methods.scr.report.steps import Steps, column, labels, live

_NUMBER, _PERCENT, _COUNT = Format.NUMBER, Format.PERCENT, Format.COUNT
_NO_COVER = DevelopmentCover(0, 0, 0, 0, 0)


def module_workings(results: Results) -> Iterator[Working]:
    insurer = results.insurer
    yield _nslt(results)
    yield _segments(results)
    if results.data.histories:
        yield from _specific_sigmas(results)
    if insurer.lapse_rises:
        groups = labels("group", "Group", insurer.lapse_rises)
        rises = column("rise", "Rise if all end", insurer.lapse_rises.values())
        yield Working("lapse", "Lapse", (groups, rises, live("counted", "Counted", "MAX({rise},0)")))
    yield _catastrophe(results)
    if insurer.accidents:
        yield _accidents(results)
    if insurer.outbreaks:
        yield _pandemic(results)
    yield _default(results)
    if insurer.exposures:
        yield from _counterparties(results)


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _nslt(results: Results) -> Working:
    one = Steps(results)
    alone = "{segments.capital}"
    combined = f"SQRT({{segment_correlation}}*SUM({alone})^2+(1-{{segment_correlation}})*SUMSQ({alone}))"
    groups = "{lapse_shock}*SUM({lapse.counted})+" if results.insurer.lapse_rises else ""
    constants = ("multiple", "premium_reserve_correlation", "diversifiable", "equalisation_divisor")
    steps = (
        *map(one.constant, (*constants, "cover_recognised", "segment_correlation")),
        one.item("premium_reserve", combined),
        one.constant("lapse_shock"),
        one.entered("lapse_reinsurance"),
        one.item("lapse", groups + "{lapse_reinsurance}"),
        one.item("nslt", "SQRT(SUMSQ({premium_reserve},{lapse}))"),
    )
    return Working("nslt", "NSLT health risk", steps)


def _segments(results: Results) -> Working:
    segments, risks, rules = results.insurer.segments, results.capital.health.segments, results.rules

    def given(name: str, format: Format = Format.MONEY) -> Step:
        return column(name, _words(name), (getattr(each, name) for each in segments), format=format)

    def constant(family: str, title: str) -> Step:
        values = (rules[f"{family}.{each.name}"] for each in segments)
        return column(f"standard_{family}", title, values, format=_PERCENT)

    def sigma_steps(at: int, risk: str) -> tuple[tuple[Step, Step], str]:
        """The two σ that the user can give, and the formula of Article 149 that chooses."""
        own, standard = f"{{equalised_{risk}}}", f"{{standard_{risk}_sigma}}"
        values = (each.equalisation[at] for each in segments)
        held = f"MIN({standard},MAX({standard}/SUM({{nslt.equalisation_divisor}}),{own}))"
        steps = (
            constant(f"{risk}_sigma", f"Standard σ {risk}"),
            column(f"equalised_{risk}", f"Equalisation σ {risk}", values, format=_PERCENT),
        )
        return steps, f"IF(ISNUMBER({own}),{held},{standard})"

    premium_steps, premium_sigma = sigma_steps(0, "premium")
    reserve_steps, reserve_sigma = sigma_steps(1, "reserve")
    if any(each.specific_sigma is not None for each in segments):
        found = "COUNTIF({specific.segment_no},{no})>0,SUMIF({specific.segment_no},{no},{specific.sigma})"
        premium_sigma = f"IF({found},{premium_sigma})"
    cover_steps = tuple(_cover_steps(results))
    reserve_sigma += "*{cover_factor}" * bool(cover_steps)
    premium, reserve = "{premium_sigma}*{premium_volume}", "{reserve_sigma}*{provision}"
    whole = "({premium_volume}+{provision})"
    root = (
        f"SQRT(({premium})^2+2*SUM({{nslt.premium_reserve_correlation}})*{premium}*{reserve}+({reserve})^2)"
    )
    volume = whole + "*(1-SUM({nslt.diversifiable})*(1-{div}))"
    linear = "{standard_mcr_alpha}*MAX({best_estimate},0)+{standard_mcr_beta}*MAX({written},0)"
    steps = (
        column("no", "No.", range(1, len(segments) + 1), format=_COUNT),
        labels("segment", "Segment", (each.name for each in segments)),
        *map(given, ("premium", "last_premium", "future_premium")),
        live("premium_volume", "Premium volume", "MAX({premium},{last_premium})+{future_premium}"),
        given("provision"),
        given("div", _NUMBER),
        column("volume", "Volume", (risk.charge.volume for risk in risks), volume),
        *premium_steps,
        column("premium_sigma", "σ premium", (risk.premium_sigma for risk in risks), premium_sigma, _PERCENT),
        *reserve_steps,
        *cover_steps,
        column("reserve_sigma", "σ reserve", (risk.reserve_sigma for risk in risks), reserve_sigma, _PERCENT),
        live("sigma", "σ", f"IF({whole}=0,0,{root}/{whole})", _PERCENT),
        column(
            "capital",
            "Capital alone",
            (risk.charge.capital for risk in risks),
            "SUM({nslt.multiple})*{sigma}*{volume}",
        ),
        *map(given, ("best_estimate", "written")),
        constant("mcr_alpha", "MCR factor on provisions"),
        constant("mcr_beta", "MCR factor on premiums"),
        column("mcr_linear", "Linear MCR", (linear_mcr(each, rules) for each in segments), linear),
    )
    return Working("segments", "Segments", steps, "Art. 146 to 149, and 250 for the MCR.")


def _cover_steps(results: Results) -> Iterator[Step]:
    segments = results.insurer.segments
    if not any(segment.cover for segment in segments):
        return
    for name in ("reserve", "attachment", "size", "share", "premium"):
        values = (getattr(segment.cover or _NO_COVER, name) for segment in segments)
        yield column(
            f"cover_{name}", f"Cover {name}", values, format=_PERCENT if name == "share" else Format.MONEY
        )
    yield live("shock", "Reserve shock", "SUM({nslt.multiple})*{standard_reserve_sigma}*{cover_reserve}")
    yield live("recovery", "Recovery", "MIN({cover_reserve}+{shock}-{cover_attachment},{cover_size})")
    low_enough = "{cover_attachment}<={cover_reserve}*(1+{standard_reserve_sigma})"
    counts = "SUM({nslt.cover_recognised})=1,{shock}>0," + low_enough
    left = "MAX(0,1-({recovery}*{cover_share}-MAX({cover_premium},0))/{shock})"
    factors = (risk.cover_factor for risk in results.capital.health.segments)
    yield column("cover_factor", "Cover factor", factors, f"IF(AND({counts}),{left},1)", _NUMBER)


def _specific_sigmas(results: Results) -> Iterator[Working]:
    histories = results.data.histories
    fits = [history.fit for history in histories.values()]
    numbers = [list(results.data.written.rows).index(name) + 1 for name in histories]
    lengths = [len(history.years) for history in histories.values()]

    def total(step: str) -> str:
        return f"SUMIF({{history.segment_no}},{{segment_no}},{{history.{step}}})"

    def fitted(step: str) -> str:
        return f"SUMIF({{specific.segment_no}},{{segment_no}},{{specific.{step}}})"

    estimate = f"EXP({{gamma}}+({{years}}/2+{total('weighted')})/{total('pi')})"
    standard = "INDEX({segments.standard_premium_sigma},{segment_no})"
    blend = f"{{credibility}}*{{estimate}}*SQRT(({{years}}+1)/({{years}}-1))+(1-{{credibility}})*{standard}"
    specific = (
        column("segment_no", "Segment no.", numbers, format=_COUNT),
        column("years", "Years", lengths, "COUNTIF({history.segment_no},{segment_no})", _COUNT),
        live("mean", "Mean premium", f"{total('premium')}/{{years}}"),
        column("delta", "δ", (fit.delta for fit in fits), format=_NUMBER),
        column("gamma", "γ", (fit.gamma for fit in fits), format=_NUMBER),
        column("estimate", "σ from the history", (fit.estimate for fit in fits), estimate, _PERCENT),
        column("credibility", "Credibility", (fit.credibility for fit in fits), format=_PERCENT),
        column("sigma", "σ premium", (fit.sigma for fit in fits), blend, _PERCENT),
    )
    note = "Annex XVII B. δ and γ come from a numerical search; the rest follows from them."
    yield Working("specific", "Undertaking-specific σ", specific, note)
    mix = f"(1-{fitted('delta')})*{fitted('mean')}/{{premium}}+{fitted('delta')}"
    years = (
        column("segment_no", "Segment no.", np.repeat(numbers, lengths), format=_COUNT),
        labels("year", "Year", (year for history in histories.values() for year in history.years)),
        column("premium", "Premium", np.concatenate([history.premium for history in histories.values()])),
        column("losses", "Losses", np.concatenate([history.losses for history in histories.values()])),
        live("pi", "π", f"1/LN(1+({mix})*EXP(2*{fitted('gamma')}))", _NUMBER),
        live("weighted", "π times the log loss ratio", "{pi}*LN({losses}/{premium})", _NUMBER),
    )
    yield Working("history", "Premium history", years)


def _catastrophe(results: Results) -> Working:
    one, insurer = Steps(results), results.insurer

    def over_countries(mass: int) -> str:
        squares = f"SUMPRODUCT(({{accidents.mass}}={mass})*{{accidents.net}}^2)"
        return f"SQRT({squares})" if insurer.accidents else "0"

    medical = "+SUM({pandemic.loss})" if insurer.outbreaks else ""
    steps = (
        *(one.constant(event, f"event_share.{event}") for event in EVENTS),
        one.item("mass_accident", over_countries(1)),
        one.item("accident_concentration", over_countries(0)),
        *(one.constant(care, f"care_share.{care}") for care in CARE),
        *map(one.constant, ("pandemic_infected", "pandemic_income_rate")),
        *map(one.entered, ("pandemic_income", "pandemic_recovery")),
        one.item(
            "pandemic", f"MAX({{pandemic_income_rate}}*{{pandemic_income}}{medical}-{{pandemic_recovery}},0)"
        ),
        one.item("catastrophe", "SQRT(SUMSQ({mass_accident},{accident_concentration},{pandemic}))"),
    )
    return Working("catastrophe", "Health catastrophe risk", steps)


def _weighted(names: tuple[str, ...]) -> str:
    """These columns, each times its share in the working on catastrophes."""
    return "(" + "+".join(f"SUM({{catastrophe.{name}}})*{{{name}}}" for name in names) + ")"


def _accidents(results: Results) -> Working:
    accidents, losses = results.insurer.accidents, results.capital.health.accidents
    steps = (
        labels("country", "Country", (each.country for each in accidents)),
        column("mass", "1 for a mass accident", (each.persons is None for each in accidents), format=_COUNT),
        column("scale", "The country's ratio, or persons", (loss.scale for loss in losses), format=_NUMBER),
        *(
            column(name, _words(name), (each.benefits[at] for each in accidents))
            for at, name in enumerate(EVENTS)
        ),
        column("gross", "Gross loss", (loss.gross for loss in losses), "{scale}*" + _weighted(EVENTS)),
        column("recovery", "Recovery", (each.recovery for each in accidents)),
        column("net", "After recovery", (loss.net for loss in losses), "MAX({gross}-{recovery},0)"),
    )
    return Working("accidents", "Accidents", steps, "Art. 161 and 162.")


def _pandemic(results: Results) -> Working:
    outbreaks = results.insurer.outbreaks
    loss = "SUM({catastrophe.pandemic_infected})*{persons}*" + _weighted(CARE)
    steps = (
        labels("country", "Country", (each.country for each in outbreaks)),
        column("persons", "Persons", (each.persons for each in outbreaks), format=_COUNT),
        *(column(name, _words(name), (each.costs[at] for each in outbreaks)) for at, name in enumerate(CARE)),
        column("loss", "Medical cost", results.capital.health.outbreaks, loss),
    )
    return Working("pandemic", "Pandemic", steps, "Art. 163.")


def _default(results: Results) -> Working:
    one = Steps(results)
    type1: tuple[Step, ...] = (one.item("type1", "0"),)
    if results.insurer.exposures:
        by_band = (
            "IF({deviation}<={lower_limit}*{whole},{lower_multiple}*{deviation},"
            "IF({deviation}<={upper_limit}*{whole},{upper_multiple}*{deviation},{whole}))"
        )
        bands = [(band, part) for band in ("lower", "upper") for part in ("limit", "multiple")]
        type1 = (
            *map(one.constant, ("reinsurance_loss", "mitigation_share", "collateral_factor")),
            live("whole", "Loss given default", "SUM({names.loss})"),
            column(
                "deviation",
                "Standard deviation",
                [results.capital.default.deviation],
                "SQRT(SUM({names.variance}))",
            ),
            *(one.constant(f"{band}_{part}", f"type1_{part}.{band}") for band, part in bands),
            one.item("type1", by_band),
        )
    steps = (
        *type1,
        *map(one.entered, TYPE_2),
        *(one.constant(f"{name}_factor", f"type2_factor.{name}") for name in TYPE_2),
        one.item("type2", "+".join(f"{{{name}_factor}}*{{{name}}}" for name in TYPE_2)),
        one.constant("default_correlation"),
        one.item("default", "SQRT({type1}^2+2*{default_correlation}*{type1}*{type2}+{type2}^2)"),
    )
    return Working("default", "Counterparty default risk", steps)


def _counterparties(results: Results) -> Iterator[Working]:
    default = results.capital.default

    def total(step: str) -> str:
        return f"SUMIF({{exposures.name_no}},{{no}},{{exposures.{step}}})"

    pairs = "SUMPRODUCT({names.weighted}/(1.25*({p}+{names.p})-{p}*{names.p}))"
    variance = f"IF({{p}}=0,0,{{weighted}}*{pairs}+1.5*{{weighted}}*{{loss}}/(2.5-{{p}}))"
    probability = f"IF({{loss}}=0,0,{total('expected')}/{{loss}})"
    names = (
        column("no", "No.", range(1, len(default.names) + 1), format=_COUNT),
        labels("name", "Counterparty", default.names),
        column("loss", "Loss given default", default.losses, total("loss")),
        column("p", "Probability of default", default.probabilities, probability, _PERCENT),
        live("weighted", "p(1 - p) times the loss", "{p}*(1-{p})*{loss}"),
        live("variance", "Its part of the variance", variance),
    )
    yield Working("names", "Counterparties", names, "Art. 199 and 201.")
    yield _exposures(results)
    if any(each.solvency_ratio is not None for each in results.insurer.exposures):
        ratios, probabilities = np.array(results.rules.unrated_insurers).T
        scale = (
            column("ratio", "Solvency ratio", ratios, format=_PERCENT),
            column("p", "Probability of default", probabilities, format=_PERCENT),
            column(
                "slope", "Slope to the next", [*np.diff(probabilities) / np.diff(ratios), 0], format=_NUMBER
            ),
        )
        yield Working("unrated", "Unrated insurers", scale, "Art. 199.")


def _exposures(results: Results) -> Working:
    exposures, default, rules = results.insurer.exposures, results.capital.default, results.rules

    def given(name: str, format: Format = Format.MONEY) -> Step:
        return column(name, _words(name), (getattr(each, name) for each in exposures), format=format)

    at_stake = (
        "SUM({default.reinsurance_loss})*({recoverables}+SUM({default.mitigation_share})*{risk_mitigation})"
    )
    secured = "{collateral}*IF({collateral_in_full}=1,1,SUM({default.collateral_factor}))"
    probability = "{by_category}"
    if any(each.solvency_ratio is not None for each in exposures):
        ratio = "MAX({solvency_ratio},MIN({unrated.ratio}))"
        p, slope, start = (
            f"INDEX({{unrated.{step}}},MATCH({ratio},{{unrated.ratio}}))" for step in ("p", "slope", "ratio")
        )
        probability = f"IF(ISNUMBER({{solvency_ratio}}),{p}+{slope}*({ratio}-{start}),{probability})"
    by_step = ",".join(map(np.format_float_positional, rules.family("step_default").values()))
    probability = f"IF(ISNUMBER({{step}}),CHOOSE({{step}}+1,{by_step}),{probability})"
    by_category = (rules.constants.get(f"category_default.{each.category}") for each in exposures)
    steps = (
        labels("name", "Counterparty", (each.name for each in exposures)),
        column("name_no", "Its no.", default.name_of + 1, format=_COUNT),
        *map(given, ("cash", "recoverables", "risk_mitigation", "collateral")),
        given("collateral_in_full", _COUNT),
        given("other_loss"),
        column(
            "loss",
            "Loss given default",
            default.exposure_losses,
            f"{{cash}}+MAX({at_stake}-{secured},0)+{{other_loss}}",
        ),
        given("step", _COUNT),
        given("solvency_ratio", _PERCENT),
        column("by_category", "Probability by category", by_category, format=_PERCENT),
        column("p", "Probability of default", default.exposure_probabilities, probability, _PERCENT),
        live("expected", "Expected loss", "{p}*{loss}"),
    )
    return Working("exposures", "Type 1 exposures", steps, "Art. 192, 197 and 199.")
