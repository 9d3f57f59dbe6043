"""The estimates and the parameters behind them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Column, Floats, Format, Ints, Table, joined, ratio, show_level
from medactuary.methods.credibility.model.blending import LimitedFit, manual_variance
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.model.hachemeister import TrendFit
from medactuary.methods.credibility.model.hierarchical import HierarchicalFit
from medactuary.methods.credibility.report.results import Results

Columns = list[tuple[Column, Any]]

SEGMENT = Column("segment", "Segment", Format.TEXT)
EXPOSURE = Column("exposure", "Exposure")
PERIOD = Column("period", "Period", Format.TEXT)
GROUPS = Column("groups", "Groups", Format.COUNT)
_PARENT = Column("parent", "Parent", Format.TEXT)
_Z = Column("z", "Z", Format.NUMBER, "The weight of own experience.")
_COMPLEMENT = Column("complement", "Complement", Format.MONEY, "What takes the remaining weight.")
_ESTIMATE = Column("estimate", "Credible cost", Format.MONEY, "Per unit of exposure.")
_ERROR = Column(
    "std_error", "Standard error", Format.MONEY, "Of the credible cost, about the true expected cost."
)
_BETWEEN = Column("between", "Between variance", help="Of the true costs; a negative estimate is set to 0.")
_PERIODS = Column("periods", "Periods", Format.COUNT, "Those with exposure.")
_STATUSES = pd.Index(["current", "left", "new"])
_LEVEL = Column("level", "Level", Format.TEXT)


def group_columns(results: Results, groups: Ints | slice) -> Columns:
    names = results.names
    parent: Columns = [] if names.parent is None else [(_PARENT, names.parent[groups])]
    return [*parent, (Column("group", "Group", Format.TEXT), names.groups[groups])]


def _keys(results: Results) -> Columns:
    return [(SEGMENT, results.segment_labels(results.groups.owner)), *group_columns(results, slice(None))]


def estimates_table(results: Results) -> Table:
    fit, (lower, upper), level = results.fit, results.interval, show_level(results.basis.level)
    observed = "The group's own mean cost per unit of exposure, after any completion and trending."
    own: Columns = [(Column("observed", "Observed", Format.MONEY, observed), results.observed)]
    note = "Credible cost = Z × observed + (1 − Z) × complement."
    if isinstance(fit, TrendFit):
        projected = Column(
            "projected", "Own line", Format.MONEY, "The group's own line in the rating period."
        )
        own.append((projected, results.rating.alone))
        note = "Z is that of the level; the slope has its own, in the table of trend lines."
    elif isinstance(fit, EvolutionaryFit):
        note = "Credible cost = Z × weighted experience + (1 − Z) × complement."
    if np.any(results.rating.adjustment != 1):
        note += " That is then multiplied by the adjustment."
    if results.basis.projects:
        note += f" Rating period: {results.rating_period}."
    columns = [
        *_keys(results),
        (_PERIODS, fit.own.periods.astype(np.int64)),
        (EXPOSURE, fit.own.exposure),
        *own,
        (_Z, fit.z),
        (_COMPLEMENT, fit.complement),
        (_ESTIMATE, fit.estimate),
        (_ERROR, fit.error),
        (Column("lower", f"Lower {level}", Format.MONEY), lower),
        (Column("upper", f"Upper {level}", Format.MONEY), upper),
        *_outlook(results),
    ]
    return Table.of("estimates", "Credible costs", columns, note=note)


def _outlook(results: Results) -> Iterator[tuple[Column, Any]]:
    """The actual cost to come, and who the group is."""
    experience, level = results.experience, show_level(results.basis.level)
    help = (
        f"The {level} range of the rating period's actual cost, on the exposure of the group's last period."
    )
    yield Column("next_lower", "Actual cost, from", Format.MONEY, help), results.next_range[0]
    yield Column("next_upper", "Actual cost, up to", Format.MONEY, help), results.next_range[1]
    status = np.select([results.has_left, np.isinf(experience.last_seen)], [1, 2], 0)
    help = "A group has left if it has no exposure in its segment's last period."
    yield Column("status", "Status", Format.TEXT, help), pd.Categorical.from_codes(status, _STATUSES)
    if results.names.titles is not None:
        yield Column("name", "Name", Format.TEXT), results.names.titles
    if experience.policy_years is not None:
        starts, which = np.unique(experience.last_start, return_inverse=True)
        renewals = np.array(
            [experience.policy_years.renewal(int(start), 1) for start in starts], dtype=object
        )
        yield Column("renewal", "Next renewal", Format.TEXT), renewals[which]
    if isinstance(results.fit, EvolutionaryFit):
        help = "The group's own prepared costs, averaged with the weights of the periods."
        yield Column("weighted", "Weighted experience", Format.MONEY, help), results.fit.weighted
    if np.any(results.rating.adjustment != 1):
        help = "Any balancing factor, times any trend from the latest renewal date to the group's own."
        yield Column("adjustment", "Adjustment", help=help), results.rating.adjustment


def parameter_columns(results: Results) -> Columns:
    """The numbers that describe each segment's fit."""
    fit, rating = results.fit, results.rating
    between = np.fmax(fit.between, 0) if isinstance(fit, HierarchicalFit) else np.maximum(fit.between, 0)
    between = np.where(rating.rated, between, np.nan)
    columns: Columns = [
        (Column("collective", "Collective", Format.MONEY, "Cost per unit of exposure."), fit.collective),
        (Column("within", "Within variance", help="Of one unit of exposure's cost in a period."), fit.within),
        (_BETWEEN, between),
    ]
    if isinstance(fit, LimitedFit):
        columns.append((Column("full_exposure", "Exposure for Z = 1"), fit.standard))
    elif isinstance(fit, EvolutionaryFit):
        drifting = Column(
            "drifting", "Drifting variance", help="The between variance is that of the lasting part."
        )
        persistence = Column("persistence", "Persistence", help="The share of the drift left a period later.")
        columns += [(drifting, fit.drifting), (persistence, np.where(rating.rated, fit.persistence, np.nan))]
    else:
        half = Column("k", "Exposure for Z = ½", help="The within variance over the between variance.")
        columns.append((half, ratio(fit.within, between)))
    if isinstance(fit, TrendFit):
        slope = Column(
            "slope", "Collective slope", Format.MONEY, "The change in cost from one period to the next."
        )
        columns += [
            (slope, np.where(rating.rated, fit.collective_slope, np.nan)),
            (Column("between_slopes", "Variance between slopes"), np.maximum(fit.between_slope, 0)),
            (
                Column(
                    "centre", "Centre of time", help="In periods before the last; levels are stated there."
                ),
                -fit.centre,
            ),
        ]
    if rating.manual is not None:
        about = Column(
            "manual_variance", "Variance about the manual", help="Of true costs about manual rates."
        )
        columns.append((about, manual_variance(fit.own, results.groups, rating.manual)))
    return columns


def parameters_table(results: Results) -> Table:
    own, groups = results.fit.own, results.groups
    columns = [
        (SEGMENT, results.names.segments),
        (GROUPS, groups.total(own.exposure > 0).astype(np.int64)),
        (EXPOSURE, groups.total(own.exposure)),
        *parameter_columns(results),
        (Column("basis", "Complement used", Format.TEXT), _bases(results)),
    ]
    return Table.of("parameters", "Structural parameters", columns)


def complement_name(results: Results) -> str:
    basis = results.basis
    if basis.model == "evolutionary":
        return "credibility-weighted mean"
    if not basis.has_complement:
        return "collective line" if basis.model == "trend" else "parent's credible cost"
    return "manual rate" if basis.uses_manual else f"{basis.complement} mean"


def _bases(results: Results) -> pd.Categorical:
    rating, basis = results.rating, results.basis
    flat = (results.groups.total(results.fit.z) == 0) & (basis.has_complement and not basis.uses_manual)
    words = ["none: one group", "none: not rated", "exposure-weighted mean", complement_name(results)]
    return pd.Categorical(np.array(words)[np.select([rating.lone, ~rating.rated, flat], [0, 1, 2], 3)])


def parents_table(results: Results, fit: HierarchicalFit) -> Table:
    """By segment, and then from the outermost level inwards."""
    names, levels = results.names, results.rating.panel.levels
    members, parents, exposures = levels[0], list[Any](), list[Floats]()
    for depth, outer in zip(range(len(fit.tiers), 0, -1), levels[1:], strict=True):
        first = np.searchsorted(members.owner, np.arange(members.size))
        parents.insert(0, joined(names.parents.iloc[first, :depth]).astype(str).to_numpy())
        exposures.insert(0, members.total(fit.own.exposure))
        members = members.within(outer)
    segment = np.concatenate([tier.segments.owner for tier in fit.tiers])
    order = np.argsort(segment, kind="stable")
    exposure, rated = np.concatenate(exposures)[order], results.rating.rated[segment[order]]

    def of_tiers(field: str) -> Floats:
        return np.where(rated, np.concatenate([getattr(tier, field) for tier in fit.tiers])[order], np.nan)

    observed = Column("observed", "Observed", Format.MONEY, "The mean of its members, weighted by their Z.")
    columns: Columns = [
        (SEGMENT, results.segment_labels(segment[order])),
        (_LEVEL, np.repeat(names.parents.columns, list(map(len, parents)))[order]),
        (_PARENT, np.concatenate(parents)[order]),
        (EXPOSURE, exposure),
        (observed, np.where(exposure > 0, of_tiers("mean"), np.nan)),
        (_Z, of_tiers("z")),
        (_COMPLEMENT, of_tiers("complement")),
        (_ESTIMATE, of_tiers("estimate")),
        (_ERROR, of_tiers("error")),
    ]
    return Table.of("parents", "Credible costs of the parents", columns)


def level_variances(results: Results, fit: HierarchicalFit) -> list[tuple[str, Floats]]:
    """Each level's header and its between variance in each segment, outermost first."""
    headers = [*results.names.parents.columns, *results.table.headers.get("group", ("group",))]
    return list(zip(headers, [*(tier.between for tier in fit.tiers), fit.between], strict=True))


def levels_table(results: Results, fit: HierarchicalFit) -> Table:
    headers, variances = zip(*level_variances(results, fit), strict=True)
    between = np.where(results.rating.rated, np.fmax(variances, 0), np.nan).T
    columns = [
        (SEGMENT, results.segment_labels(np.repeat(np.arange(len(between)), len(headers)))),
        (_LEVEL, np.tile(headers, len(between))),
        (_BETWEEN, between.ravel()),
        (
            Column("share", "Share", Format.PERCENT),
            ratio(between, between.sum(axis=1, keepdims=True)).ravel(),
        ),
    ]
    return Table.of("levels", "Variance at each level", columns)


def lines_table(results: Results, fit: TrendFit) -> Table:
    has_line, rated = fit.own.periods > 1, results.rating.rated[results.groups.owner]
    columns = [
        *_keys(results),
        (Column("own_level", "Own level", Format.MONEY), np.where(has_line, fit.own_level, np.nan)),
        (Column("own_slope", "Own slope", Format.MONEY), np.where(has_line, fit.lines.slope, np.nan)),
        (Column("z_level", "Z of the level"), fit.z),
        (Column("z_slope", "Z of the slope"), np.where(rated, fit.z_slope, np.nan)),
        (Column("level", "Credible level", Format.MONEY), np.where(rated, fit.level, np.nan)),
        (Column("slope", "Credible slope", Format.MONEY), np.where(rated, fit.slope, np.nan)),
    ]
    note = "Levels are at the segment's centre of time, and slopes are for one period."
    return Table.of("lines", "Trend lines", columns, note=note)
