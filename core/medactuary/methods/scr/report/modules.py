"""The tables behind each module: segments, catastrophes, counterparties and the run-off."""

from collections.abc import Iterator
from math import nan

from medactuary.analysis import Column, Format, Table, ratio, show_money
from medactuary.methods.scr.data.linked import OwnModel
from medactuary.methods.scr.model.capital import linear_mcr, yearly_costs
from medactuary.methods.scr.model.insurer import RunOff, Segment
from medactuary.methods.scr.report.results import Results
from medactuary.regulation.premium_reserve import standard_charge
from medactuary.regulation.rule_sets import MEDICAL_EXPENSE

_SEGMENT = Column("segment", "Segment", Format.TEXT)


def modules(results: Results) -> Iterator[Table]:
    insurer = results.insurer
    yield _segments(results)
    if results.data.histories:
        yield _specific_sigmas(results)
    if results.data.own_model:
        yield _own_model(results, results.data.own_model)
    if insurer.accidents or insurer.outbreaks:
        yield _catastrophes(results)
    if insurer.exposures:
        yield _counterparties(results)
    if insurer.run_off:
        yield _risk_margin(results, insurer.run_off)


def _basis(segment: Segment) -> str:
    words = ["undertaking-specific"] * (segment.specific_sigma is not None)
    words += ["equalisation"] * (segment.equalisation != (None, None))
    return ", ".join(words) or "standard"


def _segments(results: Results) -> Table:
    segments, risks = results.insurer.segments, results.capital.health.segments
    unprovided = results.data.written.unprovided
    columns = [
        (_SEGMENT, [segment.name for segment in segments]),
        (Column("basis", "Basis of σ", Format.TEXT), [_basis(segment) for segment in segments]),
        (
            Column("premium_volume", "Premium volume", Format.MONEY),
            [each.premium_volume for each in segments],
        ),
        (
            Column("reserve_volume", "Reserve volume", Format.MONEY, "Blank: not entered."),
            [nan if each.name in unprovided else each.provision for each in segments],
        ),
        (Column("premium_sigma", "σ premium", Format.PERCENT), [risk.premium_sigma for risk in risks]),
        (
            Column("reserve_sigma", "σ reserve", Format.PERCENT, "After any adverse development cover."),
            [risk.reserve_sigma for risk in risks],
        ),
        (Column("sigma", "σ", Format.PERCENT), [float(risk.charge.sigma) for risk in risks]),
        (
            Column("volume", "Volume", Format.MONEY, "After geographical diversification."),
            [risk.charge.volume for risk in risks],
        ),
        (Column("capital", "Capital alone", Format.MONEY), [risk.charge.capital for risk in risks]),
        (
            Column("mcr_linear", "Linear MCR", Format.MONEY),
            [linear_mcr(each, results.rules) for each in segments],
        ),
    ]
    return Table.of(
        "segments", "Premium and reserve risk", columns, note="Art. 146 to 149, and 250 for the MCR."
    )


def _specific_sigmas(results: Results) -> Table:
    histories = results.data.histories
    fits = [history.fit for history in histories.values()]
    used = {segment.name for segment in results.insurer.segments if segment.specific_sigma is not None}
    columns = [
        (_SEGMENT, list(histories)),
        (Column("years", "Years", Format.COUNT), [len(history.years) for history in histories.values()]),
        (Column("estimate", "σ from the history", Format.PERCENT), [fit.estimate for fit in fits]),
        (Column("credibility", "Credibility", Format.PERCENT), [fit.credibility for fit in fits]),
        (
            Column("standard", "Standard σ", Format.PERCENT),
            [results.rules[f"premium_sigma.{name}"] for name in histories],
        ),
        (Column("sigma", "σ premium", Format.PERCENT), [fit.sigma for fit in fits]),
        (Column("used", "In the SCR", Format.FLAG), [name in used for name in histories]),
    ]
    note = "Annex XVII B. Its use in a filing needs the supervisor's approval."
    return Table.of("specific_sigma", "Undertaking-specific σ", columns, note=note)


def _own_model(results: Results, own: OwnModel) -> Table:
    premium_risk = nan
    for segment, risk in zip(results.insurer.segments, results.capital.health.segments, strict=True):
        if segment.name == MEDICAL_EXPENSE:
            sigmas = risk.premium_sigma, 0.0
            premium_risk = standard_charge(
                results.rules, segment.premium_volume, 0, segment.div, sigmas
            ).capital
    capital = [premium_risk, own.capital]
    columns = [
        (Column("basis", "Basis", Format.TEXT), ["Standard formula (Art. 146)", "Own model, VaR 99.5%"]),
        (Column("capital", "Capital", Format.MONEY), capital),
        (
            Column("std_error", "Capital ±", Format.MONEY, "Its standard error from simulation."),
            [nan, own.error],
        ),
        (Column("share", "Of the standard formula", Format.PERCENT), ratio(capital, premium_risk)),
    ]
    note = (
        "Premium risk of medical expense alone, without reserve risk. The own model comes from the "
        "Solvency tab and is no part of the SCR. The two compare only if they are of the same business."
    )
    return Table.of("own_model", "Premium risk and the own model", columns, note=note)


def _catastrophes(results: Results) -> Table:
    insurer, health = results.insurer, results.capital.health
    lines = [
        (
            "mass accident" if accident.persons is None else "concentration",
            accident.country,
            loss.gross,
            loss.net,
        )
        for accident, loss in zip(insurer.accidents, health.accidents, strict=True)
    ]
    by_country = zip(insurer.outbreaks, health.outbreaks, strict=True)
    lines += [("pandemic", outbreak.country, loss, nan) for outbreak, loss in by_country]
    if "pandemic_income" in results.entered:
        income = results.rules["pandemic_income_rate"] * results.entered["pandemic_income"]
        lines.append(("pandemic", "income protection", income, nan))
    columns = (
        Column("scenario", "Scenario", Format.TEXT),
        Column("country", "Country", Format.TEXT),
        Column("gross", "Gross loss", Format.MONEY),
        Column("net", "After recovery", Format.MONEY),
    )
    note = (
        "Art. 161 to 163. Accidents in different countries are independent. A pandemic's losses add up, "
        "and its recovery comes off their total."
    )
    pairs = zip(columns, map(list, zip(*lines, strict=True)), strict=True)
    return Table.of("catastrophes", "Catastrophes by country", pairs, note=note, detail=True)


def _counterparties(results: Results) -> Table:
    default = results.capital.default
    columns = [
        (Column("name", "Counterparty", Format.TEXT), list(default.names)),
        (Column("loss", "Loss given default", Format.MONEY), default.losses),
        (Column("probability", "Probability of default", Format.PERCENT), default.probabilities),
    ]
    note = f"Art. 192 to 201. The standard deviation of the loss is {show_money(default.deviation)}."
    return Table.of("counterparties", "Type 1 counterparties", columns, note=note, detail=True)


def _risk_margin(results: Results, run_off: RunOff) -> Table:
    columns = [
        (Column("year", "Year", Format.COUNT), list(range(len(run_off.scr)))),
        (Column("scr", "SCR of the run-off", Format.MONEY), list(run_off.scr)),
        (Column("spot_rate", "Spot rate", Format.PERCENT), list(run_off.spot_rates)),
        (Column("cost", "Part of the risk margin", Format.MONEY), yearly_costs(run_off, results.rules)),
    ]
    note = "Art. 37 to 39. The own funds that you enter must already allow for the risk margin."
    return Table.of("risk_margin", "Risk margin by year", columns, note=note, detail=True)
