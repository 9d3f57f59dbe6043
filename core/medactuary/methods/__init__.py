"""The registry: the methods in the order of the tabs, and which one's result can be another's input."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module

from medactuary.analysis import InputError, Method

__all__ = ["LINKS", "NAMES", "Link", "all_methods", "method_named"]

NAMES = ("experience", "credibility", "premium", "severity", "solvency", "equalisation", "scr")


@dataclass(frozen=True, eq=False)
class Link:
    source: str
    target: str
    # For each input table of the target, the source's result table. Its columns are named as the roles.
    tables: Mapping[str, str]
    # Options of the target that these tables call for.
    options: Mapping[str, str] = field(default_factory=dict)
    # The target's headlines and these exhibits tell only of all rows that agree in the columns `pooled_by`,
    # so they can be shown although a single row has too few people.
    pooled_by: tuple[str, ...] = ()
    pooled: tuple[str, ...] = ()


_OF_WHOLE_CLASSES = (
    *("table:comparison", "table:premiums", "table:backtest", "table:backtest_periods", "table:predictive"),
    *("chart:predictive", "chart:premiums", "chart:backtest", "chart:cost"),
)
_OF_WHOLE_INSURERS = (
    *("table:settlement", "table:unit_costs", "table:arbitrage_by_year", "table:components", "table:schemes"),
    *("chart:unit_costs", "chart:transfers", "chart:components", "chart:arbitrage"),
)

LINKS = (
    Link("experience", "credibility", {"experience": "group_experience"}),
    Link(
        "experience",
        "premium",
        {"history": "class_history"},
        pooled_by=("class", "period"),
        pooled=_OF_WHOLE_CLASSES,
    ),
    Link("experience", "severity", {"costs": "claim_costs"}),
    Link("experience", "solvency", {"members": "member_years", "episodes": "member_episodes"}),
    Link(
        "experience",
        "equalisation",
        {"market": "insurer_classes"},
        pooled_by=("insurer", "year"),
        pooled=_OF_WHOLE_INSURERS,
    ),
    Link("experience", "scr", {"experience": "provision"}),
    Link("solvency", "scr", {"own_model": "capital"}),
)


def method_named(name: str) -> Method:
    if name not in NAMES:
        raise InputError(
            "unknown-method", f"There is no method '{name}'.", f"Choose one of {', '.join(NAMES)}."
        )
    return import_module(f"{__name__}.{name}").METHOD


def all_methods() -> tuple[Method, ...]:
    return tuple(method_named(name) for name in NAMES)
