"""The rule set, and the single figures of the balance sheet. A blank figure is 'not entered', never 0."""

from dataclasses import dataclass

from medactuary.analysis import Options, option
from medactuary.methods.scr.report.names import TABLE_RISKS, title_of
from medactuary.regulation.valuation import rules_option, valuation_option

MOST_MONEY = 1e15

_HEALTH = "Underwriting"
_MARKET = "Market risk"
_ASSETS = "Other assets"
_ADJUSTMENTS = "Adjustments"
_FUNDS = "Other own funds"


def _money(label: str, help: str, section: str = "", least: float = 0) -> float | None:
    return option(None, label, help, unit="money", minimum=least, maximum=MOST_MONEY, section=section)


def _shock(label: str, shock: str) -> float | None:
    return _money(label, f"The own funds lost {shock}, under the chosen rule set. 0 if none.", _MARKET)


@dataclass(frozen=True)
class ScrOptions(Options):
    valuation: str = valuation_option()
    rules: str = rules_option()
    tier1_unrestricted: float | None = _money(
        "Unrestricted tier 1",
        "Ordinary shares, members' funds and the reconciliation reserve.",
        least=-MOST_MONEY,
    )
    gross_earned: float | None = _money(
        "Gross earned premium", "In the last 12 months, before reinsurance. For operational risk."
    )
    gross_earned_year_before: float | None = _money(
        "Gross earned, year before", "In the 12 months before those. For operational risk."
    )
    gross_best_estimate: float | None = _money(
        "Gross best estimate",
        "Technical provisions before reinsurance, without the risk margin. For operational risk.",
        least=-MOST_MONEY,
    )
    floor: float | None = _money(
        "Absolute floor of the MCR",
        "In your currency and unit. Since 2022: EUR 2.7m for a non-life insurer, 4.0m with liability, "
        "credit or surety classes or life, 3.9m for a reinsurer and 1.3m for a captive one.",
    )

    nil: tuple[str, ...] = option(
        (),
        "Risks that do not arise",
        "These count as 0 without a table, and do not leave the SCR incomplete.",
        choices={risk: title_of(risk) for risk in TABLE_RISKS},
        section=_HEALTH,
    )
    specific_sigma: bool = option(
        False,
        "Undertaking-specific σ",
        "Take the σ for premium risk from the premium history. A filing needs the supervisor's approval.",
        section=_HEALTH,
    )
    lapse_reinsurance: float | None = _money(
        "Lapse of reinsurance accepted",
        "The own funds lost with 40% fewer future contracts under reinsurance that you have written.",
        _HEALTH,
    )
    pandemic_income: float | None = _money(
        "Income benefits in a pandemic",
        "All income protection benefits, if everyone insured were permanently disabled.",
        _HEALTH,
    )
    pandemic_recovery: float | None = _money(
        "Pandemic recovery", "From reinsurers, after reinstatement premiums.", _HEALTH
    )
    slt_health: float | None = _money(
        "SLT health risk", "The capital for health business that is similar to life. 0 if none.", _HEALTH
    )
    life: float | None = _money("Life underwriting risk", "The capital of that module. 0 if none.", _HEALTH)
    non_life: float | None = _money(
        "Non-life underwriting risk", "The capital of that module. 0 if none.", _HEALTH
    )

    interest_up: float | None = _shock("Interest rates up", "if rates rise")
    interest_down: float | None = _shock("Interest rates down", "if rates fall")
    equity: float | None = _shock("Equity risk", "in the equity shock")
    property: float | None = _shock("Property risk", "in the property shock")
    spread: float | None = _shock("Spread risk", "in the spread shock")
    currency: float | None = _shock("Currency risk", "in the currency shock")
    concentration: float | None = _shock("Market concentration risk", "through large single exposures")

    overdue_intermediaries: float | None = _money(
        "Overdue from intermediaries", "Due from intermediaries for more than 3 months.", _ASSETS
    )
    other_receivables: float | None = _money(
        "Other receivables", "All other type 2 exposures, overdue policyholders included. 0 if none.", _ASSETS
    )
    defaulted_loans: float | None = _money(
        "Defaulted and forborne loans", "Their loss given default. It counts from eu-2027 on.", _ASSETS
    )
    intangible_assets: float | None = _money(
        "Intangible assets", "Their value on the Solvency II balance sheet. 0 if none.", _ASSETS
    )

    absorbed: float | None = _money(
        "Loss absorbed by provisions",
        "The basic SCR less the net basic SCR, in which discretionary benefits are cut.",
        _ADJUSTMENTS,
    )
    future_discretionary_benefits: float | None = _money(
        "Future discretionary benefits", "The most that provisions can absorb.", _ADJUSTMENTS
    )
    tax_rate: float | None = option(
        None,
        "Tax rate",
        "The most that deferred taxes can absorb of a loss. Blank: no tax relief.",
        unit="%",
        minimum=0,
        maximum=0.9,
        section=_ADJUSTMENTS,
    )
    deferred_tax_liability: float | None = _money(
        "Net deferred tax liability", "Tax relief up to this amount needs no future profits.", _ADJUSTMENTS
    )
    future_profit_relief: float | None = _money(
        "Tax relief from future profits", "Further relief, for which you can prove the profits.", _ADJUSTMENTS
    )
    add_on: float | None = _money("Capital add-on", "As set by the supervisor.", _ADJUSTMENTS)

    tier1_restricted: float | None = _money(
        "Restricted tier 1", "Preference shares and subordinated items of tier 1.", _FUNDS
    )
    tier2: float | None = _money("Basic tier 2", "Paid in, such as subordinated loans.", _FUNDS)
    tier2_ancillary: float | None = _money(
        "Ancillary tier 2", "Callable, such as members' calls. It cannot cover the MCR.", _FUNDS
    )
    tier3: float | None = _money("Tier 3", "Such as net deferred tax assets.", _FUNDS)

    run_off_scr: float | None = _money(
        "SCR of the run-off, year 0",
        "For a run-off table of best estimates, which scale it. It has underwriting, related default and "
        "operational risk only, so it is not the reported SCR.",
        "Risk margin",
    )
