"""A method's options, declared once: forms, `--set`, the Settings sheet and the manual come from here."""

import csv
import io
import math
import re
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from functools import cache
from types import NoneType, UnionType
from typing import Any, NoReturn, Self, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np

from medactuary.analysis.inputs import Inputs
from medactuary.analysis.notices import InputError, Place

T = TypeVar("T")

_FLAGS = dict.fromkeys(("yes", "true", "on", "1"), True) | dict.fromkeys(("no", "false", "off", "0"), False)
_NUMBER = re.compile(r"[-+]?(?!0\d)(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Option:
    """One option. Its name and the last three fields come from the annotation in the Options class."""

    default: Any
    label: str
    help: str
    # "%" marks a fraction that is shown as a percentage.
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    # The stored name of each choice, and how the window words it.
    choices: Mapping[str, str] = field(default_factory=dict)
    # The table and role whose labels the window offers.
    labels_of: tuple[str, str] | None = None
    # The heading under which the window folds it away; options without one show at first.
    section: str = ""
    # Whether it has any effect, given the other options.
    applies: Callable[[Any], bool] | None = None
    # A better value than the released default, or a quick function (inputs, options) that gives one.
    # Such a function sees the options declared before it at their recommended values; None keeps the default.
    recommended: Any = None
    # For that function: when it recommends what, in words.
    recommended_when: str = ""
    name: str = ""
    type: type = str
    many: bool = False
    optional: bool = False

    def text(self, value: Any) -> str:
        """The value as `--set` and the Settings sheet spell it; `parse` gives it back exactly."""
        if not self.many:
            return self._item_text(value)
        line = io.StringIO()
        csv.writer(line).writerow(map(self._item_text, value))
        return line.getvalue().removesuffix("\r\n")

    def parse(self, given: Any) -> Any:
        """A checked value from text or from a Python value."""
        blank = given is None or (isinstance(given, str) and not given.strip())
        if self.many:
            if blank:
                return ()
            if isinstance(given, str):
                given = next(csv.reader(io.StringIO(given.strip()), skipinitialspace=True))
            return tuple(
                dict.fromkeys(self._item(item) for item in ([given] if np.isscalar(given) else given))
            )
        if blank and self.optional:
            return None
        return self._item("" if blank else given)

    @property
    def allowed(self) -> str:
        """What may be entered, in words."""
        if self.choices:
            return f"{'any' if self.many else 'one'} of {', '.join(self.choices)}"
        if self.type is bool:
            return "yes or no"
        if self.type is str:
            return "labels separated by commas" if self.many else "text"
        noun = "whole number" if self.type is int else "number"
        words = f"{noun}s separated by commas" if self.many else f"a {noun}"
        if self.minimum is not None:
            words += f" from {self._bound(self.minimum)}"
        if self.maximum is not None:
            words += f" up to {self._bound(self.maximum)}"
        return words + (", or blank" if self.optional else "")

    def _bound(self, bound: float) -> str:
        return f"{bound * 100:.10g}%" if self.unit == "%" else f"{bound:.15g}"

    def _item_text(self, value: Any) -> str:
        if value is None:
            return ""
        if self.type is bool:
            return "yes" if value else "no"
        return repr(value).removesuffix(".0") if self.type is float else str(value)

    def _item(self, given: Any) -> Any:
        text = str(given).strip()
        if self.type is bool:
            return _FLAGS[text.lower()] if text.lower() in _FLAGS else self._refuse(text)
        if self.type is not str:
            return self._number(text)
        if not self.choices:
            return text
        return text.lower() if text.lower() in self.choices else self._refuse(text)

    def _number(self, text: str) -> float:
        percent = self.unit == "%" and text.endswith("%")
        digits = text[:-1].strip() if percent else text
        if not _NUMBER.fullmatch(digits):
            self._refuse(text, " Write numbers with a decimal point and no thousands separator.")
        number = float(f"{float(digits) / 100:.15g}") if percent else float(digits)
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        if not (math.isfinite(number) and low <= number <= high) or (self.type is int and number % 1):
            self._refuse(text, " Write 5% or 0.05 for five per cent." if self.unit == "%" else "")
        return self.type(number)

    def _refuse(self, text: str, hint: str = "") -> NoReturn:
        problem = f"{self.label} cannot be '{text}'."
        raise InputError("bad-option", problem, f"Give {self.allowed}.{hint}", Place(option=self.name))


def option(default: T, label: str, help: str, **details: Any) -> T:
    """Declare a field of an Options class; `details` are fields of Option.

    The annotation is bool, int, float or str, one of those `| None`, or a `tuple[..., ...]` of one.
    """
    return field(default=default, metadata={"option": Option(default, label, help, **details)})


@dataclass(frozen=True)
class Options:
    """The base of each method's frozen options. An instance is always within the declared bounds."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.parse(getattr(self, name)))

    @classmethod
    def declared(cls) -> Mapping[str, Option]:
        return _declared(cast(Hashable, cls))

    def settings(self) -> dict[str, str]:
        """Every option as text."""
        return {name: declared.text(getattr(self, name)) for name, declared in self.declared().items()}

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these changes, given as text or as values."""
        names = list(self.declared())
        for name in changes:
            if name not in names:
                near = get_close_matches(name, names, n=1)
                remedy = f"Did you mean {near[0]}?" if near else f"The options are {', '.join(names)}."
                raise InputError("unknown-option", f"There is no option '{name}'.", remedy)
        return replace(self, **changes)

    @classmethod
    def recommendable(cls) -> frozenset[str]:
        return frozenset(name for name, item in cls.declared().items() if item.recommended is not None)

    def as_recommended(self, inputs: Inputs | None, names: Collection[str]) -> Self:
        """A copy with these options as recommended. One that depends on the data waits for `inputs`."""
        options = self
        for name, declared in self.declared().items():
            if name in names:
                value = declared.recommended
                if callable(value):
                    value = None if inputs is None else value(inputs, options)
                options = replace(options, **{name: declared.default if value is None else value})
        return options


@cache
def _declared(cls: Any) -> dict[str, Option]:
    hints = get_type_hints(cls)
    found = {}
    for item in fields(cls):
        hint = hints[item.name]
        many, optional = get_origin(hint) is tuple, isinstance(hint, UnionType)
        kind = next(arg for arg in get_args(hint) if arg is not NoneType) if many or optional else hint
        found[item.name] = replace(
            item.metadata["option"], name=item.name, type=kind, many=many, optional=optional
        )
    return found


def seed_option() -> int:
    """The `seed` field of a method that draws random numbers."""
    words = "The same data, options and seed give the same figures."
    return option(1, "Random seed", words, minimum=0, maximum=2**31 - 1, section="Simulation")
