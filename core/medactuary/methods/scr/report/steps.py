"""Short ways to write the columns of a working."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import Format, Step
from medactuary.methods.scr.report.names import article_of, title_of
from medactuary.methods.scr.report.results import Results
from medactuary.regulation.constants import meaning_of


def column(
    name: str, title: str, values: Iterable[float | None], formula: str = "", format: Format = Format.MONEY
) -> Step:
    """None is a blank cell."""
    return Step(name, title, format, np.array(list(values), dtype=np.float64), formula)


def labels(name: str, title: str, values: Iterable[str]) -> Step:
    return Step(name, title, Format.TEXT, list(values))


def live(name: str, title: str, formula: str, format: Format = Format.MONEY) -> Step:
    """A step on the way, which is not filed."""
    return Step(name, title, format, formula=formula)


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps that are the same in each of the `length` rows of a working."""

    results: Results
    length: int = 1

    def constant(self, name: str, constant: str = "") -> Step:
        """`constant` is its name in the rule set, where that is not the step's."""
        constant = constant or name
        member = constant.partition(".")[2].replace("_", " ")
        title = meaning_of(constant).title + (f": {member}" if member else "")
        title += " (overridden)" * (constant in self.results.overrides)
        return column(name, title, [self.results.rules[constant]] * self.length, format=Format.NUMBER)

    def entered(self, name: str, format: Format = Format.MONEY, blank: float = 0.0) -> Step:
        entered = self.results.entered
        title = self.results.labels[name] + " (not entered)" * (name not in entered)
        return column(name, title, [entered.get(name, blank)] * self.length, format=format)

    def item(self, name: str, formula: str, format: Format = Format.MONEY) -> Step:
        """A figure of the result, with the formula that gives it."""
        title = f"{title_of(name)}, {article_of(name)}" + " (not entered)" * (not self.results.has(name))
        return column(name, title, [self.results.capital[name]] * self.length, formula, format)
