"""Invented insurers: five with outside answers, and random ones that use every input."""

import io
import tomllib
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import medactuary
from medactuary.regulation.rule_sets import SEGMENTS
from support import REFERENCE

CASES = tomllib.loads((REFERENCE / "scr" / "insurers.toml").read_text(encoding="utf-8"))
NOT_MONEY = {
    "div",
    "persons",
    "quality_step",
    "solvency_ratio",
    "year",
    "spot_rate",
    "tax_rate",
    "cover_share",
}
NOT_MONEY |= {"equalisation_premium_sigma", "equalisation_reserve_sigma"}
MARKET = ("interest_up", "interest_down", "equity", "property", "spread", "currency", "concentration")


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" | ", "\n")))


@dataclass(frozen=True)
class Insurer:
    tables: dict
    options: dict = field(default_factory=dict)

    def having(self, **tables):
        """A table is a frame or text, with ' | ' between its lines; None removes it."""
        given = {name: table(each) if isinstance(each, str) else each for name, each in tables.items()}
        kept = {name: each for name, each in (self.tables | given).items() if each is not None}
        return Insurer(kept, self.options)

    def entering(self, **options):
        return Insurer(self.tables, self.options | options)

    def run(self, **options):
        return medactuary.run("scr", self.tables, options=self.options | options)

    def amounts(self, **options):
        return amounts_in(self.run(**options))

    def scaled(self, factor, only=None):
        """With every amount times the factor, or `only` one option or one (table, column)."""

        def moves(name, key):
            return name not in NOT_MONEY and only in (None, key)

        tables = {
            name: frame.assign(
                **{
                    each: frame[each] * factor
                    for each in frame.select_dtypes("number")
                    if moves(each, (name, each))
                }
            )
            for name, frame in self.tables.items()
        }
        options = {
            name: value * factor if moves(name, name) and not isinstance(value, str) else value
            for name, value in self.options.items()
        }
        return Insurer(tables, options)


def amounts_in(report):
    return report.table("items").set_index("item")["amount"]


def known(name):
    return Insurer({}, CASES[name]["options"]).having(**CASES[name]["tables"])


SMALL = Insurer({}, {"tier1_unrestricted": 40}).having(segments="segment,premium,provision | medical,100,20")
COMPLETE = known("irish_medical").entering(slt_health=0, life=0, non_life=0, intangible_assets=0)
HISTORY = pd.DataFrame({"year": range(2020, 2026), "premium": 100, "losses": [80, 84, 78, 86, 82, 90]})


def random_insurer(seed):
    rng = np.random.default_rng(seed)

    def amounts(count, most, least=0.0):
        return rng.uniform(least, most, count)

    def some(values):
        return np.where(rng.random(len(values)) < 0.5, values, np.nan)

    reserves = amounts(4, 90, 10)
    segments = {
        "segment": SEGMENTS,
        **{name: amounts(4, 100) for name in ("premium", "last_premium", "future_premium")},
        **{name: amounts(4, 100, -20) for name in ("best_estimate", "written")},
        "provision": reserves,
        "div": [*amounts(3, 1, 0.3), 1],
        "equalisation_premium_sigma": [np.nan, *some(amounts(3, 0.12))],
        "equalisation_reserve_sigma": some(amounts(4, 0.12)),
        "cover_reserve": reserves,
        "cover_attachment": reserves * amounts(4, 1.05, 0.8),
        "cover_size": amounts(4, 30),
        "cover_share": amounts(4, 1),
        "cover_premium": amounts(4, 1, -1),
    }
    events = ("death", "permanent_disability", "disability_12_months", "medical_treatment")
    accidents = {
        "scenario": ["mass", "mass", "concentration", "concentration"],
        "country": ["IE", "Malta", "IE", "Chile"],
        **{event: amounts(4, 1) * [3000, 3000, 0.1, 0.1] for event in events},
        "recovery": amounts(4, 8),
        "persons": [np.nan, np.nan, 300, 80],
    }
    counterparties = {
        "name": ["A", "B", "C", "a", "D", "E"],
        **{
            name: amounts(6, 20)
            for name in ("cash", "recoverables", "risk_mitigation", "collateral", "other_loss")
        },
        "collateral_in_full": rng.choice(["yes", "no"], 6),
        "quality_step": [*rng.integers(0, 7, 2), *[np.nan] * 4],
        "solvency_ratio": [np.nan, np.nan, *amounts(2, 2.3, 0.5), np.nan, np.nan],
        "category": [None] * 4 + ["sovereign", "bank"],
    }
    years = np.arange(22)
    tables = {
        "segments": segments,
        "accidents": accidents,
        "counterparties": counterparties,
        "lapse": {"group": ["x", "y", "z"], "rise": amounts(3, 30, -20)},
        "pandemic": {
            "country": ["IE", "MT"],
            "persons": [900, 50],
            "hospital": amounts(2, 3),
            "consultation": 0.02,
        },
        "run_off": {"year": years, "best_estimate": 90 * 0.8**years, "spot_rate": amounts(22, 0.04, -0.01)},
        "premium_history": {
            "year": 2019 + years[:7],
            "segment": SEGMENTS[0],
            "premium": (premium := amounts(7, 100, 50)),
            "losses": premium * amounts(7, 0.95, 0.7),
        },
    }
    most = {
        **dict.fromkeys((*MARKET, "slt_health", "life", "non_life", "other_receivables"), 30),
        **dict.fromkeys(
            ("lapse_reinsurance", "pandemic_recovery", "overdue_intermediaries", "defaulted_loans"), 5
        ),
        **dict.fromkeys(("intangible_assets", "absorbed", "future_discretionary_benefits", "add_on"), 10),
        **dict.fromkeys(("deferred_tax_liability", "future_profit_relief", "run_off_scr"), 40),
        **dict.fromkeys(("gross_earned", "gross_earned_year_before", "gross_best_estimate"), 400),
        **dict.fromkeys(("tier1_unrestricted", "tier1_restricted", "tier2", "tier2_ancillary", "tier3"), 90),
        **{"pandemic_income": 50_000, "tax_rate": 0.3, "floor": 90},
    }
    options = {name: rng.uniform(0, bound) for name, bound in most.items()}
    options |= {"rules": ("eu-2019", "eu-2027")[seed % 2], "specific_sigma": "yes"}
    return Insurer({name: pd.DataFrame(columns) for name, columns in tables.items()}, options)
