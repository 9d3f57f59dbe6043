"""What the reader should know of the data, the rule set, and figures that had no effect."""

from collections.abc import Iterator

from medactuary.analysis import Fix, Format, Notice, Place, show, show_money
from medactuary.methods.scr.report.names import title_of
from medactuary.methods.scr.report.results import Results
from medactuary.regulation.valuation import rule_set_notices

# Type 1 is near a jump within this share of a limit.
_NEAR = 0.05
# An entered figure, and the one without which it does nothing.
_NEEDS = (
    ("absorbed", "future_discretionary_benefits"),
    ("future_discretionary_benefits", "absorbed"),
    ("deferred_tax_liability", "tax_rate"),
    ("future_profit_relief", "tax_rate"),
)


def notices(results: Results) -> Iterator[Notice]:
    yield from results.unit_doubts
    yield from results.data.notices
    yield from rule_set_notices(results.rules, results.day)
    if results.day is None:
        text = "Enter the valuation date to have the rule set checked against it."
        yield Notice("no-valuation-date", "info", text, Place(option="valuation"))
    for name, override in results.overrides.items():
        text = f"The constant {name} is overridden: {override.value:g} in place of {override.published:g}."
        yield Notice("override", "info", text, override.place)
    if results.unconfirmed:
        text = f"Constants that rest on one source and move this result: {', '.join(results.unconfirmed)}."
        if results.provisional_mcr:
            text += f" The MCR of {results.rules.name} is provisional."
        yield Notice("one-source", "info", text)
    if any(segment.specific_sigma is not None for segment in results.insurer.segments):
        text = "Premium risk uses an undertaking-specific σ. A filing needs the supervisor's approval for it."
        yield Notice("specific-sigma", "info", text, Place(option="specific_sigma"))
    for risk in results.gaps.contradicted:
        text = f"{title_of(risk)} is ticked as not arising, but it has data, so it is counted."
        yield Notice("nil-with-data", "warning", text, Place(option="nil"))
    yield from _without_effect(results)
    yield from _operational(results)
    yield from _tax(results)
    yield from _type1_jump(results)


def _without_effect(results: Results) -> Iterator[Notice]:
    entered, labels, run_off = results.entered, results.labels, results.insurer.run_off
    reasons = [(name, f"without '{labels[needed]}'") for name, needed in _NEEDS if needed not in entered]
    if not results.has("pandemic"):
        reasons.append(("pandemic_recovery", "without a pandemic loss"))
    if not (run_off and run_off.best_estimates):
        reasons.append(("run_off_scr", "without a run-off table of best estimates"))
    if not results.rules["type2_factor.defaulted_loans"]:
        where = "where such loans belong with other receivables or in spread risk"
        reasons.append(("defaulted_loans", f"under {results.rules.name}, {where}"))
    for name, reason in reasons:
        if entered[name]:
            yield Notice(
                "no-effect", "warning", f"'{labels[name]}' has no effect {reason}.", Place(option=name)
            )


def _operational(results: Results) -> Iterator[Notice]:
    """Without reinsurance, the segments hold what operational risk needs."""
    entered, segments = results.entered, results.insurer.segments
    earned = sum(segment.last_premium for segment in segments)
    if "gross_earned" in entered and entered["gross_earned"] < 0.99 * earned:
        text = f"The gross earned premium is below last year's net premiums, {show_money(earned)}."
        yield Notice("gross-below-net", "warning", text, Place(option="gross_earned"))
    rows = results.data.written.rows.values()
    known = {
        name: f"{sum(row[role] for row in rows):.15g}"
        for name, role in (("gross_earned", "last_premium"), ("gross_best_estimate", "best_estimate"))
        if name not in entered and all(role in row for row in rows)
    }
    if known:
        text = (
            "Operational risk needs figures before reinsurance. With no reinsurance, they are the segments'."
        )
        fix = Fix.of("Take the segments' figures as gross", **known)
        yield Notice("gross-from-net", "info", text, Place(option=next(iter(known))), fix)


def _tax(results: Results) -> Iterator[Notice]:
    entered, capital = results.entered, results.capital
    if not entered["tax_rate"]:
        return
    if not entered["deferred_tax_liability"] + entered["future_profit_relief"]:
        text = "A tax rate gives no relief without a net deferred tax liability, or proof of future profits."
        yield Notice("no-tax-relief", "info", text, Place(option="deferred_tax_liability"))
    elif entered["future_profit_relief"] > -capital["relief_from_profits"]:
        text = (
            f"Only {show_money(-capital['relief_from_profits'])} of the relief from future profits counts: "
            "all relief together cannot exceed the tax on the loss."
        )
        yield Notice("tax-relief-capped", "warning", text, Place(option="future_profit_relief"))


def _type1_jump(results: Results) -> Iterator[Notice]:
    default = results.capital.default
    if not default.deviation:
        return
    share = default.deviation / default.losses.sum()
    for limit in results.rules.family("type1_limit").values():
        if abs(share - limit) <= _NEAR * limit:
            text = (
                f"The standard deviation of type 1 losses is {show(share, Format.PERCENT, 2)} of the loss "
                f"given default. The charge jumps at {limit:.0%} (Art. 200), so a small change moves it far."
            )
            yield Notice("type1-jump", "info", text, results.data.places["counterparties"])
