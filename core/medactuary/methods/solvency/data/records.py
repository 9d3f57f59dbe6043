"""The members and episodes that the models see, with all that is left out named."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from medactuary.analysis import (
    ALL,
    Bools,
    CheckedTable,
    Fix,
    Floats,
    InputError,
    Inputs,
    Ints,
    Notice,
    Place,
    counted,
    listed,
    personal,
    show_money,
)
from medactuary.methods.solvency.data.covariates import (
    Covariate,
    Curve,
    cells_of,
    covariate_values,
    describe_covariates,
)
from medactuary.methods.solvency.data.exposure import years_insured
from medactuary.methods.solvency.data.noting import Noting
from medactuary.methods.solvency.data.placeholders import as_blanks, placeholder_notices
from medactuary.methods.solvency.model.experience import ONE_YEAR, Experience, Members

_FEWEST_AMOUNTS = 10
_MOST_BRANCHES = 100
_MOST_COEFFICIENTS = 1500
_MOST_MEMBERS_BY_BRANCH = 50_000_000


@dataclass(frozen=True)
class Reading:
    """The user's choices of how the tables are read."""

    categorical: tuple[str, ...]
    splines: bool
    negative_amounts: str
    exposure_unit: str
    unknown_values: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Records:
    """The experience with its labels."""

    experience: Experience
    branches: tuple[str, ...]
    covariates: tuple[Covariate, ...]
    # [covariate, member]
    values: Floats
    # The table of episodes as it was given.
    place: Place
    episodes_given: int

    @property
    def shows_own_values(self) -> bool:
        """Whether the knot of some curve tells of the member whose value it is."""
        return any(isinstance(each, Curve) and not each.coarse for each in self.covariates)

    @property
    def fewest_claimants(self) -> int:
        """In any branch that has some."""
        claimants = self.experience.claimants
        return int(claimants[claimants > 0].min())

    @property
    def whole_label(self) -> str:
        """What stands for all branches together; the user may have a branch called All."""
        label = ALL
        while label in self.branches:
            label = f"({label})"
        return label


def read_records(table: CheckedTable, episodes: CheckedTable, reading: Reading) -> Noting[Records]:
    table = as_blanks(table, reading.unknown_values)
    covariates = yield from describe_covariates(table, reading.categorical, reading.splines)
    yield from placeholder_notices(table, reading.categorical, reading.unknown_values)
    exposure = yield from years_insured(table, reading.exposure_unit, next_year=False)
    member = yield from _members_of_episodes(table, episodes, exposure)
    amount = yield from _amounts(episodes, member, reading.negative_amounts)
    kept = (member >= 0) & (amount != 0)
    if np.count_nonzero(amount[kept] > 0) < _FEWEST_AMOUNTS:
        text = f"Fewer than {_FEWEST_AMOUNTS} episodes have a cost, which is too few to fit a model."
        raise InputError("too-few-episodes", text, "Give more experience.", episodes.place)
    used, branch = np.unique(episodes.codes("branch")[kept], return_inverse=True)
    labels = episodes.labels("branch")
    _limit_size(covariates, len(used), len(table), episodes)
    members, values = yield from _members(table, covariates, exposure)
    position = np.cumsum(exposure > 0) - 1
    branches = tuple(labels[code] for code in used)
    experience = Experience(members, len(branches), position[member[kept]], branch, amount[kept])
    return Records(experience, branches, covariates, values, episodes.place, len(episodes))


def next_year(inputs: Inputs, records: Records, reading: Reading) -> Noting[Members]:
    """The members whose year is simulated."""
    if (table := inputs.get("portfolio")) is not None:
        if inputs["members"].has("family") and not table.has("family"):
            text = "Next year's members have no family column, so each has the family terms alone."
            yield Notice("no-families", "warning", text, table.place)
        _limit_size(records.covariates, len(records.branches), len(table), table)
        table = as_blanks(table, reading.unknown_values)
        yield from placeholder_notices(table, reading.categorical, reading.unknown_values)
        exposure = yield from years_insured(table, reading.exposure_unit, next_year=True)
        return (yield from _members(table, records.covariates, exposure))[0]
    members = records.experience.members
    return replace(members, exposure=np.where(members.exposure > ONE_YEAR, 1.0, members.exposure))


def _members(
    table: CheckedTable, covariates: tuple[Covariate, ...], exposure: Floats
) -> Noting[tuple[Members, Floats]]:
    insured = exposure > 0
    if not insured.all():
        text = f"Left out: {counted(int((~insured).sum()), 'member')} with no exposure."
        yield Notice("no-exposure", "info", text, table.first(~insured, "exposure"))
    family = table.codes("family") if table.has("family") else np.full(len(table), -1)
    family = np.where(family < 0, len(table) + np.arange(len(table)), family)[insured]
    values = (yield from covariate_values(covariates, table))[:, insured]
    numbers = np.unique(family, return_inverse=True)[1]
    return Members(numbers, exposure[insured], *cells_of(covariates, values)), values


def _members_of_episodes(members: CheckedTable, episodes: CheckedTable, exposure: Floats) -> Noting[Ints]:
    """Each episode's row among the members; -1 if it has none, or one with no exposure."""
    row_of_label = np.argsort(members.codes("member"))
    labels = episodes.frame["member"].cat.categories
    found = members.frame["member"].cat.categories.get_indexer(labels)
    member = np.where(found < 0, -1, row_of_label[found])[episodes.codes("member")]
    if (unknown := member < 0).any():
        who = f"{counted(int(unknown.sum()), 'episode')} of {personal(listed(labels[found < 0], 3))}"
        place = episodes.first(unknown, "member")
        if unknown.mean() > 0.5:
            text = f"Most episodes belong to nobody among the members: {who}."
            remedy = "Map the same identifier in both tables, spelt alike (007 is not 7)."
            raise InputError("unknown-members", text, remedy, place)
        text = f"Left out as unknown members: {who}. {_cost_of(episodes, unknown)}"
        yield Notice("unknown-members", "warning", text, place)
    if (uninsured := ~unknown & (exposure[member] == 0)).any():
        text = f"Left out: {counted(int(uninsured.sum()), 'episode')} of members with no exposure. "
        place = episodes.first(uninsured, "member")
        yield Notice("uninsured-episodes", "warning", text + _cost_of(episodes, uninsured), place)
    return np.where(uninsured, -1, member)


def _cost_of(episodes: CheckedTable, rows: Bools) -> str:
    cost = show_money(float(np.nansum(episodes.numbers("amount")[rows])))
    return f"Their cost of {personal(cost)} is in no figure here."


def _amounts(episodes: CheckedTable, member: Ints, negatives: str) -> Noting[Floats]:
    """The amounts, with 0 for each episode that is to be left out."""
    amount = np.where(member < 0, 0.0, episodes.numbers("amount"))
    if (free := (amount == 0) & (member >= 0)).any():
        text = f"Left out: {counted(int(free.sum()), 'episode')} that cost 0."
        yield Notice("zero-amounts", "info", text, episodes.first(free, "amount"))
    if (blank := np.isnan(amount)).any():
        text = (
            f"The amount is blank for {counted(int(blank.sum()), 'episode')}. They count towards the number "
            "of episodes and their branch, and are taken to cost as much as the others."
        )
        yield Notice("blank-amounts", "info", text, episodes.first(blank, "amount"))
    if not (negative := amount < 0).any():
        return amount
    place, total = episodes.first(negative, "amount"), show_money(float(amount[negative].sum()))
    what = f"{counted(int(negative.sum()), 'negative amount')} ({personal(total)} in all)"
    fix = Fix.of("Net the reversals", negative_amounts="net")
    if negatives == "refuse":
        remedy = "If these are reversals, choose under 'Negative amounts' to net them or leave them out."
        raise InputError("negative-amounts", f"The episodes hold {what}.", remedy, place, fix)
    if negatives == "leave-out":
        text = f"Left out: {what}. The episodes that they reverse still count in full."
        yield Notice("negative-amounts", "warning", text, place, fix)
        return np.where(negative, 0.0, amount)
    netted = net_reversals(member * len(episodes.labels("branch")) + episodes.codes("branch"), amount)
    text = f"Netted against the same member's episodes in the branch: {what}."
    if (unmatched := float(np.nansum(netted - amount))) > -1e-6 * amount[negative].sum():
        text += f" {personal(show_money(unmatched))} had nothing to reverse, and is left out."
    yield Notice("negative-amounts", "info", text, place)
    return netted


def net_reversals(account: Ints, amount: Floats) -> Floats:
    """Cancel each reversal against an equal episode of its account, or else against all of them pro rata."""
    rows = pd.DataFrame({"account": account, "size": np.abs(amount), "reversal": amount < 0}).dropna()
    rows["turn"] = rows.groupby(list(rows)).cumcount()
    paired = rows.index[rows.duplicated(["account", "size", "turn"], keep=False)]
    left = np.nan_to_num(amount)
    left[paired] = 0
    account = np.unique(account, return_inverse=True)[1]
    gross, net = np.bincount(account, np.maximum(left, 0)), np.bincount(account, left)
    share = np.divide(net, gross, out=np.zeros(len(net)), where=net > 1e-9 * gross)
    return np.where(np.isnan(amount), np.nan, np.maximum(left, 0) * share[account])


def _limit_size(covariates: tuple[Covariate, ...], branches: int, members: int, table: CheckedTable) -> None:
    width = 1 + sum(len(covariate.terms) for covariate in covariates)
    if branches > _MOST_BRANCHES:
        text = f"There are {branches:,} branches; the most is {_MOST_BRANCHES}."
        raise InputError("too-many-branches", text, "Group them.", table.locate(0, "branch"))
    if branches * width > _MOST_COEFFICIENTS:
        text = f"{branches} branches with {width} coefficients each are more than {_MOST_COEFFICIENTS:,}."
        remedy = "Use fewer covariates, levels or branches, or linear curves."
        raise InputError("too-many-coefficients", text, remedy, table.place)
    if branches * members > _MOST_MEMBERS_BY_BRANCH:
        text = f"{members:,} members times {branches} branches is more than {_MOST_MEMBERS_BY_BRANCH:,}."
        raise InputError("too-many-members", text, "Group the branches.", table.place)
