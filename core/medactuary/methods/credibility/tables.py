"""The estimates and the parameters behind them."""

from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import Column, Floats, Format, Ints, Table, joined, ratio, show_level
from medactuary.methods.credibility.blending import LimitedFit, manual_variance
from medactuary.methods.credibility.hachemeister import TrendFit
from medactuary.methods.credibility.hierarchical import HierarchicalFit
from medactuary.methods.credibility.study import Study

Columns = list[tuple[Column, Any]]

SEGMENT = Column("segment", "Segment", Format.TEXT)
EXPOSURE = Column("exposure", "Exposure")
GROUPS = Column("groups", "Groups", Format.COUNT)
_PARENT = Column("parent", "Parent", Format.TEXT)
_Z = Column("z", "Z", Format.NUMBER, "The weight of own experience.")
_COMPLEMENT = Column("complement", "Complement", Format.MONEY, "What takes the remaining weight.")
_ESTIMATE = Column("estimate", "Credible cost", Format.MONEY, "Per unit of exposure.")
_ERROR = Column(
    "std_error", "Standard error", Format.MONEY, "Of the credible cost, about the true expected cost."
)
_BETWEEN = Column("between", "Between variance", help="Of the true costs; a negative estimate is set to 0.")
_LEVEL = Column("level", "Level", Format.TEXT)


def group_columns(study: Study, groups: Ints | slice) -> Columns:
    names = study.names
    parent: Columns = [] if names.parent is None else [(_PARENT, names.parent[groups])]
    return [*parent, (Column("group", "Group", Format.TEXT), names.groups[groups])]


def _keys(study: Study) -> Columns:
    return [(SEGMENT, study.segment_labels(study.groups.owner)), *group_columns(study, slice(None))]


def estimates_table(study: Study) -> Table:
    fit, (lower, upper), level = study.fit, study.interval, show_level(study.options.level)
    observed = "The group's own mean cost per unit of exposure, after any completion and trending."
    own: Columns = [(Column("observed", "Observed", Format.MONEY, observed), study.observed)]
    note = "Credible cost = Z × observed + (1 − Z) × complement."
    if isinstance(fit, TrendFit):
        projected = Column(
            "projected", "Own line", Format.MONEY, "The group's own line in the rating period."
        )
        own.append((projected, study.rating.alone))
        note = "Z is that of the level; the slope has its own, in the table of trend lines."
    if study.options.projects:
        note += f" Rating period: {study.rating_period}."
    columns = [
        *_keys(study),
        (
            Column("periods", "Periods", Format.COUNT, "Those with exposure."),
            fit.own.periods.astype(np.int64),
        ),
        (EXPOSURE, fit.own.exposure),
        *own,
        (_Z, fit.z),
        (_COMPLEMENT, fit.complement),
        (_ESTIMATE, fit.estimate),
        (_ERROR, fit.error),
        (Column("lower", f"Lower {level}", Format.MONEY), lower),
        (Column("upper", f"Upper {level}", Format.MONEY), upper),
    ]
    return Table.of("estimates", "Credible costs", columns, note=note)


def parameter_columns(study: Study) -> Columns:
    """The numbers that describe each segment's fit."""
    fit, rating = study.fit, study.rating
    between = np.fmax(fit.between, 0) if isinstance(fit, HierarchicalFit) else np.maximum(fit.between, 0)
    between = np.where(rating.rated, between, np.nan)
    columns: Columns = [
        (Column("collective", "Collective", Format.MONEY, "Cost per unit of exposure."), fit.collective),
        (Column("within", "Within variance", help="Of one unit of exposure's cost in a period."), fit.within),
        (_BETWEEN, between),
    ]
    if isinstance(fit, LimitedFit):
        columns.append((Column("full_exposure", "Exposure for Z = 1"), fit.standard))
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
        columns.append((about, manual_variance(fit.own, study.groups, rating.manual)))
    return columns


def parameters_table(study: Study) -> Table:
    own, groups = study.fit.own, study.groups
    columns = [
        (SEGMENT, study.names.segments),
        (GROUPS, groups.total(own.exposure > 0).astype(np.int64)),
        (EXPOSURE, groups.total(own.exposure)),
        *parameter_columns(study),
        (Column("basis", "Complement used", Format.TEXT), _bases(study)),
    ]
    return Table.of("parameters", "Structural parameters", columns)


def complement_name(study: Study) -> str:
    options = study.options
    if not options.has_complement:
        return "collective line" if options.model == "trend" else "parent's credible cost"
    return "manual rate" if options.uses_manual else f"{options.complement} mean"


def _bases(study: Study) -> pd.Categorical:
    rating, options = study.rating, study.options
    flat = (study.groups.total(study.fit.z) == 0) & (options.has_complement and not options.uses_manual)
    words = ["none: one group", "none: not rated", "exposure-weighted mean", complement_name(study)]
    return pd.Categorical(np.array(words)[np.select([rating.lone, ~rating.rated, flat], [0, 1, 2], 3)])


def model_tables(study: Study) -> list[Table]:
    """What only one model has to show."""
    fit = study.fit
    if isinstance(fit, HierarchicalFit):
        return [_parents_table(study, fit), _levels_table(study, fit)]
    return [_lines_table(study, fit)] if isinstance(fit, TrendFit) else []


def _parents_table(study: Study, fit: HierarchicalFit) -> Table:
    names, levels = study.names, study.rating.panel.levels
    members, parts = levels[0], []
    for depth in range(len(fit.tiers), 0, -1):
        tier, exposure = fit.tiers[depth - 1], members.total(fit.own.exposure)
        first = np.searchsorted(members.owner, np.arange(members.size))
        rated = np.where(study.rating.rated[tier.segments.owner], 1.0, np.nan)
        columns = [
            (SEGMENT, study.segment_labels(tier.segments.owner)),
            (_LEVEL, names.parents.columns[depth - 1]),
            (_PARENT, joined(names.parents.iloc[first, :depth]).astype(str)),
            (EXPOSURE, exposure),
            (
                Column("observed", "Observed", Format.MONEY, "The mean of its members, weighted by their Z."),
                np.where(exposure > 0, tier.mean, np.nan) * rated,
            ),
            (_Z, tier.z * rated),
            (_COMPLEMENT, tier.complement * rated),
            (_ESTIMATE, tier.estimate * rated),
            (_ERROR, tier.error * rated),
        ]
        parts.append(Table.of("parents", "Credible costs of the parents", columns))
        members = members.within(levels[len(fit.tiers) - depth + 1])
    frame = pd.concat([part.frame for part in reversed(parts)])
    frame = frame.sort_values("segment", kind="stable", ignore_index=True)
    return Table(parts[0].name, parts[0].title, parts[0].columns, frame)


def level_variances(study: Study, fit: HierarchicalFit) -> list[tuple[str, Floats]]:
    """Each level's header and its between variance in each segment, outermost first."""
    headers = [*study.names.parents.columns, *study.table.headers.get("group", ("group",))]
    return list(zip(headers, [*(tier.between for tier in fit.tiers), fit.between], strict=True))


def _levels_table(study: Study, fit: HierarchicalFit) -> Table:
    headers, variances = zip(*level_variances(study, fit), strict=True)
    between = np.where(study.rating.rated, np.fmax(variances, 0), np.nan).T
    columns = [
        (SEGMENT, study.segment_labels(np.repeat(np.arange(len(between)), len(headers)))),
        (_LEVEL, np.tile(headers, len(between))),
        (_BETWEEN, between.ravel()),
        (
            Column("share", "Share", Format.PERCENT),
            ratio(between, between.sum(axis=1, keepdims=True)).ravel(),
        ),
    ]
    return Table.of("levels", "Variance at each level", columns)


def _lines_table(study: Study, fit: TrendFit) -> Table:
    has_line, rated = fit.own.periods > 1, study.rating.rated[study.groups.owner]
    columns = [
        *_keys(study),
        (Column("own_level", "Own level", Format.MONEY), np.where(has_line, fit.own_level, np.nan)),
        (Column("own_slope", "Own slope", Format.MONEY), np.where(has_line, fit.lines.slope, np.nan)),
        (Column("z_level", "Z of the level"), fit.z),
        (Column("z_slope", "Z of the slope"), np.where(rated, fit.z_slope, np.nan)),
        (Column("level", "Credible level", Format.MONEY), np.where(rated, fit.level, np.nan)),
        (Column("slope", "Credible slope", Format.MONEY), np.where(rated, fit.slope, np.nan)),
    ]
    note = "Levels are at the segment's centre of time, and slopes are for one period."
    return Table.of("lines", "Trend lines", columns, note=note)
