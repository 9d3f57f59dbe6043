"""Our fits beside those of statsmodels."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Check, Column, Format, Part, Table, counted, listed
from medactuary.methods.solvency.report.results import Results

_MOST_DIFFERENCE = 1e-3


def second_opinion(results: Results) -> Iterator[Part]:
    if not (opinions := results.opinions):
        return
    labels, at = (*results.records.branches, results.records.whole_label), [each.branch for each in opinions]
    differences = np.array([each.difference for each in opinions])
    ours, theirs = np.nan_to_num(
        [(each.dispersion, each.peer_dispersion) for each in opinions], nan=np.nan, posinf=np.nan
    ).T
    words = "The largest relative difference in the fitted mean of any member or episode."
    columns = [
        (Column("part", "Part", Format.TEXT), [each.part for each in opinions]),
        (Column("branch", "Branch", Format.TEXT), [labels[branch] for branch in at]),
        (Column("difference", "Largest difference", Format.PERCENT, words), differences.round(6)),
        (Column("dispersion", "Our dispersion"), ours),
        (Column("peer_dispersion", "That of statsmodels"), theirs),
    ]
    note = "A blank difference was not compared: the fit borrows from other branches, has a prior or is "
    note += "too large, or statsmodels gave no answer."
    people = results.records.experience.claimants[at]
    yield Table.of("second_opinion", "Second opinion of statsmodels", columns, note=note, people=people)

    title, compared = "Second opinion of statsmodels", int(np.isfinite(differences).sum())
    apart = (differences > _MOST_DIFFERENCE) | (np.abs(theirs / ours - 1) > _MOST_DIFFERENCE)
    if apart.any():
        names = listed(f"{opinions[row].part} ({labels[at[row]]})" for row in np.flatnonzero(apart))
        text = f"statsmodels differs by more than 0.1% for {names}."
        advice = "Use fewer covariates, or linear curves, and compare again."
    elif not compared:
        text = "None of the fits could be repeated with statsmodels."
        advice = "There is no second opinion: use fewer covariates or branches."
    else:
        text = f"statsmodels repeated {compared} of {counted(len(opinions), 'fit')}, and agrees within 0.1%."
        advice = ""
    yield Check("second-opinion", title, "caution" if advice else "pass", text, advice)
