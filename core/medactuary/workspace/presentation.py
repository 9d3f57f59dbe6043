"""What a method's report shows, and the actuary's own words in it. None of it affects a figure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from medactuary.analysis import Chart, Method, Report, Table

Exhibit = Table | Chart

SCENARIO_EXHIBITS = ("table:scenario_figures", "chart:scenarios", "chart:tornado", "table:goal_seek")


def exhibit_key(exhibit: Exhibit) -> str:
    return f"{'table' if isinstance(exhibit, Table) else 'chart'}:{exhibit.name}"


def exhibits_of(report: Report) -> dict[str, Exhibit]:
    """All that can be chosen, by key. A chart with several views is its first."""
    found: dict[str, Exhibit] = {}
    every: tuple[Exhibit, ...] = (*report.charts, *(table for table in report.tables if len(table.frame)))
    for exhibit in every:
        found.setdefault(exhibit_key(exhibit), exhibit)
    return found


@dataclass(frozen=True)
class Presentation:
    """The default is the full report."""

    # Plain text, by exhibit key; the empty key is for the method as a whole.
    commentary: Mapping[str, str] = field(default_factory=dict)
    # The keys of those in the body of the report, in order. None puts everything there.
    exhibits: tuple[str, ...] | None = None
    # Whether the other exhibits and the whole audit record follow.
    appendix: bool = True

    def shortened(self, method: Method) -> "Presentation":
        """The recommended report, unless exhibits have been chosen already."""
        if self.exhibits is not None:
            return self
        return replace(self, exhibits=(*method.exhibits, *SCENARIO_EXHIBITS), appendix=False)

    def body(self, report: Report) -> list[Exhibit]:
        there = exhibits_of(report)
        return [there[key] for key in (there if self.exhibits is None else self.exhibits) if key in there]

    def chosen(self, report: Report) -> Report:
        """The report without the exhibits that are not shown. Its workings stay, for the reviewer."""
        if self.appendix:
            return report
        keys = set(map(exhibit_key, self.body(report)))
        return replace(
            report,
            tables=tuple(table for table in report.tables if exhibit_key(table) in keys),
            charts=tuple(chart for chart in report.charts if exhibit_key(chart) in keys),
        )
