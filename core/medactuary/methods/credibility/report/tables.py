"""Every table in its place."""

from collections.abc import Iterator

from medactuary.analysis import Table
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.model.hachemeister import TrendFit
from medactuary.methods.credibility.model.hierarchical import HierarchicalFit
from medactuary.methods.credibility.report import estimates
from medactuary.methods.credibility.report.grids import grid_tables
from medactuary.methods.credibility.report.holdout import holdout_table, rolling_tables
from medactuary.methods.credibility.report.outlook import outlook_table
from medactuary.methods.credibility.report.preparation import balance_table, periods_table, preparation_table
from medactuary.methods.credibility.report.results import Results
from medactuary.methods.credibility.report.weights import weight_tables


def tables(results: Results) -> Iterator[Table]:
    yield estimates.estimates_table(results)
    yield estimates.parameters_table(results)
    if isinstance(results.fit, HierarchicalFit):
        yield estimates.parents_table(results, results.fit)
        yield estimates.levels_table(results, results.fit)
    elif isinstance(results.fit, TrendFit):
        yield estimates.lines_table(results, results.fit)
    yield from grid_tables(results)
    yield preparation_table(results)
    yield balance_table(results)
    yield holdout_table(results)
    yield periods_table(results)
    yield from rolling_tables(results)
    if isinstance(results.fit, EvolutionaryFit):
        yield from weight_tables(results, results.fit)
    yield outlook_table(results)
