"""Credibility from checked experience to a report."""

import numpy as np

from medactuary.analysis import (
    Axis,
    Chart,
    Check,
    Column,
    Format,
    Headline,
    InputError,
    Inputs,
    Notice,
    Points,
    Progress,
    Report,
    Table,
)
from medactuary.methods.credibility.blending import buhlmann_straub
from medactuary.methods.credibility.declaration import CredibilityOptions
from medactuary.methods.credibility.experience import experience_of


def run(
    inputs: Inputs, options: CredibilityOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    table = inputs["experience"]
    experience = experience_of(table, progress)
    panel, names = experience.panel, experience.names
    manual = experience.manual if options.complement == "manual" else None
    fit = buhlmann_straub(panel, estimator=options.estimator, complement=options.complement, manual=manual)
    if np.isnan(fit.between).all():
        text = "Credibility needs two groups and two periods."
        raise InputError("one-group", text, "Add the other groups.", table.place)
    segment = Column("segment", "Segment", Format.TEXT)
    estimates = Table.of(
        "estimates",
        "Credible costs",
        [
            (segment, names.segments[panel.groups.owner]),
            (Column("group", "Group", Format.TEXT), names.groups),
            (Column("exposure", "Exposure"), fit.own.exposure),
            (
                Column("observed", "Observed", Format.MONEY),
                np.where(fit.own.exposure > 0, fit.own.mean, np.nan),
            ),
            (Column("z", "Z"), fit.z),
            (Column("estimate", "Credible cost", Format.MONEY), fit.estimate),
            (Column("std_error", "Standard error", Format.MONEY), fit.error),
        ],
    )
    parameters = Table.of(
        "parameters",
        "Structural parameters",
        [
            (segment, names.segments),
            (Column("collective", "Collective", Format.MONEY), fit.collective),
            (Column("within", "Within variance"), fit.within),
            (Column("between", "Between variance"), np.maximum(fit.between, 0)),
        ],
    )
    notices = experience.notices
    if (fit.between < 0).any():
        notices += (
            Notice("no-difference", "warning", "The variance between groups is negative, so Z is 0."),
        )
    balance = np.nansum(fit.own.exposure * fit.estimate) / np.sum(fit.own.exposure * fit.own.mean) - 1
    points = Points("Groups", fit.own.exposure, fit.z)
    return Report(
        (
            Headline(
                "Collective cost", float(np.nanmean(fit.collective)), Format.MONEY, "Averaged over segments."
            ),
            Headline(
                "Median credibility",
                float(np.nanmedian(fit.z)),
                Format.PERCENT,
                "The weight of own experience.",
            ),
        ),
        (
            Check(
                "balance", "Balance", "pass" if abs(balance) < 0.01 else "caution", f"Off by {balance:.2%}."
            ),
        ),
        (estimates, parameters),
        (
            Chart(
                "credibility",
                "Credibility against exposure",
                Axis("Exposure", log=True),
                Axis("Z"),
                (points,),
            ),
        ),
        notices,
    )
