"""The fitted models: coefficients, dispersions, deviance and AIC, and whatever troubled the fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from medactuary.analysis import (
    Check,
    Column,
    Fix,
    Floats,
    Format,
    Ints,
    Notice,
    Part,
    Table,
    listed,
    personal,
)
from medactuary.methods.solvency.data.covariates import Factor
from medactuary.methods.solvency.data.records import Records
from medactuary.methods.solvency.model.three_part import CostModel, CountModel, fewest_episodes
from medactuary.methods.solvency.report.results import Basis
from medactuary.numerics.glm import Fit
from medactuary.numerics.newton import independent_columns

_BASE = "base"


@dataclass(frozen=True, eq=False)
class _Model:
    name: str
    branch: str
    fit: Fit
    # A thin branch's costs show the fit of all branches together.
    borrowed: bool = False


def fits(results: Basis) -> Iterator[Part]:
    records, counts, costs = results.records, results.counts, results.costs
    branches, whole = records.branches, records.whole_label
    labels = branches if counts.split is None else (whole,)
    parts = [_Model("count", label, fit) for label, fit in zip(labels, counts.fits, strict=True)]
    if counts.split is not None and len(branches) > 1:
        parts.append(_Model("branch", whole, counts.split))
    parts += [
        _Model("severity", *each) for each in zip(branches, costs.fits, costs.thin.tolist(), strict=True)
    ]
    terms = [_BASE, *(term for covariate in records.covariates for term in covariate.terms)]
    claimants = dict(zip((*branches, whole), records.experience.claimants.tolist(), strict=True))
    for table in (_fits(parts), _dispersions(parts, results.paper[1])):
        yield replace(
            table, people=np.array([claimants[branch] for branch in table.frame["branch"]], dtype=np.int64)
        )
    yield _coefficients(records, parts, terms)
    in_use = results.used == results.paper
    for notice in (*_thin(records, counts, costs), *_troubles(parts, terms, records)):
        # Collinear covariates and missing amounts trouble the member-year model as well.
        yield notice if in_use or notice.code in ("collinear", "branch-without-amounts") else _aside(notice)
    yield (check := replace(_convergence(parts), decisive=in_use))
    if check.status == "fail" and in_use:
        yield Notice("not-converged", "error", check.text, fix=check.fix)


def _aside(notice: Notice) -> Notice:
    lead = "In the paper's model, which is only compared with: "
    return replace(
        notice, level="info", text=lead + notice.text, public=notice.public and lead + notice.public
    )


def _people_by_term(records: Records) -> Ints:
    """The claimants behind each coefficient, [branch, term]: for a level, the fewer of it and the base."""
    experience = records.experience
    design, cell = experience.members.design, experience.members.cell
    by_cell = np.array([np.bincount(cell[claimed], minlength=len(design)) for claimed in experience.claimed])
    people, start = by_cell @ (design != 0), 1
    for covariate in records.covariates:
        own = slice(start, start := start + len(covariate.terms))
        if isinstance(covariate, Factor):
            base = people[:, :1] - people[:, own].sum(axis=1, keepdims=True)
            people[:, own] = np.minimum(people[:, own], np.where(base > 0, base, people[:, own]))
    return people


def _keys(parts: list[_Model]) -> list[tuple[Column, list[str]]]:
    return [
        (Column("part", "Part", Format.TEXT), [part.name for part in parts]),
        (Column("branch", "Branch", Format.TEXT), [part.branch for part in parts]),
    ]


def _fits(parts: list[_Model]) -> Table:
    own = [part for part in parts if not part.borrowed]
    columns = [
        *_keys(own),
        (Column("parameters", "Parameters", Format.COUNT), [part.fit.parameters for part in own]),
        (Column("deviance", "Deviance"), [part.fit.deviance for part in own]),
        (Column("log_likelihood", "Log-likelihood"), [part.fit.log_likelihood for part in own]),
        (Column("aic", "AIC"), [part.fit.aic for part in own]),
    ]
    note = "Of the paper's model. Empirical costs have the gamma fit's means. Thin branches have no row."
    return Table.of("fit", "Deviance and AIC", columns, note=note)


def _dispersions(parts: list[_Model], severity_model: str) -> Table:
    shown = [part for part in parts if part.name != "branch"]
    values = np.array([part.fit.dispersion for part in shown])
    cost = "σ² of log cost" if severity_model == "lognormal" else "φ in variance φ·μ²"
    meanings = [
        cost if part.name == "severity" else "θ in variance μ + μ²/θ" if value < np.inf else "none: Poisson"
        for part, value in zip(shown, values, strict=True)
    ]
    columns = [
        *_keys(shown),
        (Column("value", "Dispersion"), np.where(np.isinf(values), np.nan, values)),
        (Column("meaning", "Meaning", Format.TEXT), meanings),
    ]
    return Table.of("dispersion", "Dispersion", columns)


def _coefficients(records: Records, parts: list[_Model], terms: list[str]) -> Table:
    units = np.concatenate([[1.0], *(covariate.units for covariate in records.covariates)])
    rows: list[_Model] = []
    names: list[str] = []
    found: list[Floats] = []
    people = []
    behind = dict(zip((*records.branches, records.whole_label), _people_by_term(records), strict=True))
    for part in parts:
        fit, labels = part.fit, records.branches if part.name == "branch" else (part.branch,)
        shape = (len(labels), len(terms))
        both = (
            np.array([fit.coefficients.reshape(shape), np.sqrt(np.diag(fit.covariance)).reshape(shape)])
            * units
        )
        for label, term in zip(*np.nonzero(fit.fitted.reshape(shape)), strict=True):
            rows.append(_Model(part.name, labels[label], fit))
            names.append(terms[term])
            people.append(behind[labels[label]][term])
            found.append(both[:, label, term])
    estimate, error = np.array(found).T
    columns = [
        *_keys(rows),
        (Column("term", "Term", Format.TEXT, personal=records.shows_own_values), names),
        (Column("estimate", "Coefficient"), estimate),
        (Column("std_error", "Standard error"), error),
        (Column("relativity", "Relativity"), np.exp(np.where(estimate < 700, estimate, np.nan))),
    ]
    largest = records.branches[int(np.argmax(np.bincount(records.experience.branch)))]
    note = (
        "The base's relativity is its episodes a year, its odds or its mean cost; the others multiply it. "
        f"Odds are against '{largest}'. A spline's coefficients are its heights at the knots."
    )
    title = "Coefficients and relativities"
    return Table.of("coefficients", title, columns, note=note, detail=True, people=np.array(people))


def _convergence(parts: list[_Model]) -> Check:
    title = "Convergence of the fits"
    if stuck := [f"{part.name} ({part.branch})" for part in parts if not part.fit.converged]:
        text = f"The fit did not converge for {listed(stuck)}. Use fewer covariates, or linear curves."
        advice = "Do not use the paper's model until its fits converge."
        return Check("convergence", title, "fail", text, advice, Fix.of("Use linear curves", curves="linear"))
    return Check("convergence", title, "pass", "Every model reached its maximum likelihood.")


def _thin(records: Records, counts: CountModel, costs: CostModel) -> Iterator[Notice]:
    names = np.array(records.branches, dtype=object)
    fewest, priced = fewest_episodes(records.experience.members.design), int(records.experience.priced.sum())
    if costs.thin.any():
        text = f"Thin branches (under {fewest} costs) keep their own level of cost, and take "
        text += "the covariates' effects and " * (bool(records.covariates) and priced >= fewest)
        text += f"the spread from the whole plan: {listed(names[costs.thin], 10)}."
        yield Notice("thin-branch", "warning", text)
    by_part = {"frequency": counts.fits, "cost": costs.fits}
    unused = [part for part, each in by_part.items() if not any(fit.fitted[1:].any() for fit in each)]
    if records.covariates and counts.thin.any() and "frequency" not in unused:
        text = f"Too thin (under {fewest} episodes) for the covariates to act on frequency branch by branch: "
        text += f"{listed(names[counts.thin], 10)}."
        yield Notice("thin-counts", "info", text)
    if records.covariates and unused:
        text = (
            f"The covariates do not act on {' or '.join(unused)}, because a fit with them needs {fewest} "
            "episodes that differ in them. Fewer covariates, or linear curves, need fewer."
        )
        yield Notice("covariates-unused", "warning", text)
    if (unpriced := np.bincount(records.experience.branch, records.experience.priced) == 0).any():
        text = f"No episode of {listed(names[unpriced])} has an amount. The mean of all episodes stands in."
        yield Notice("branch-without-amounts", "warning", text)


def _troubles(parts: list[_Model], terms: list[str], records: Records) -> Iterator[Notice]:
    held, empty = [], []
    design = records.experience.members.design
    usable = independent_columns(design, np.ones(len(design), dtype=bool))
    for part in parts:
        labels = records.branches if part.name == "branch" else (part.branch,)
        pairs = zip(*np.nonzero(part.fit.held.reshape(len(labels), -1)), strict=True)
        held += [f"{terms[term]} ({part.name}, {labels[label]})" for label, term in pairs]
        if part.name == "severity" and not part.borrowed:
            empty += [f"{terms[term]} ({part.branch})" for term in np.flatnonzero(usable & ~part.fit.fitted)]
    if poisson := [part.branch for part in parts if np.isinf(part.fit.dispersion)]:
        which = f" of {listed(poisson)}" if sum(part.name == "count" for part in parts) > 1 else ""
        yield Notice("poisson", "info", f"The counts{which} show no overdispersion, so they are Poisson.")
    if not usable.all():
        text = (
            f"Left out as collinear with other terms, or empty: {personal(listed(np.array(terms)[~usable]))}."
        )
        yield Notice("collinear", "warning", text)
    if held:
        text = (
            f"The data do not pin down {personal(listed(held))}: a group has no such episodes (separation), "
            "or the covariates nearly repeat each other. A weak prior keeps these coefficients finite."
        )
        yield Notice("separation", "warning", text)
    if empty:
        text = "Some cells are empty, so these have no effect on the cost of an episode: "
        text += f"{personal(listed(empty))}."
        yield Notice("empty-cells", "info", text)
