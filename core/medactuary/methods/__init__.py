"""The registry of methods, in the order of the tabs. A new method is one folder and one name here."""

from importlib import import_module

from medactuary.analysis import InputError, Method

__all__ = ["NAMES", "all_methods", "method_named"]

NAMES = ("experience", "credibility", "premium", "severity", "solvency", "equalisation", "scr")


def method_named(name: str) -> Method:
    if name not in NAMES:
        raise InputError(
            "unknown-method", f"There is no method '{name}'.", f"Choose one of {', '.join(NAMES)}."
        )
    return import_module(f"{__name__}.{name}").METHOD


def all_methods() -> tuple[Method, ...]:
    return tuple(method_named(name) for name in NAMES)
