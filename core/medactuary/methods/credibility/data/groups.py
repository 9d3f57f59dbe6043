"""The groups: their numbers, their nesting in parents and segments, and the user's labels for them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from medactuary.analysis import ALL, CheckedTable, Ints, Notice, joined, listed, remembered
from medactuary.methods.credibility.model.panel import Nesting


@dataclass(frozen=True, eq=False)
class Names:
    """The user's labels. Groups are numbered by segment, then by parents, then by label."""

    segments: "pd.Index[str]"
    # For each group: its label, and its parents' labels under the user's headers, outermost first.
    groups: pd.Categorical
    parents: pd.DataFrame
    # For each group: its parents as one label, if there are any.
    parent: "pd.Categorical[str] | None"
    # For each group, a number that it shares with the same group in other segments.
    identity: Ints
    # Whether a label stands under several parents, so that it needs them to be told apart.
    shared_labels: bool
    # For each group, its first row in the table.
    row: Ints
    # For each group whose label is an id, the name that goes with it.
    titles: "pd.Categorical[str] | None"

    def of(self, groups: Ints) -> tuple[str, ...]:
        """What to call these groups in a chart or a sentence."""
        labels = self.groups.categories[self.groups.codes[groups]]
        if self.shared_labels and self.parent is not None:
            labels = self.parent.categories[self.parent.codes[groups]] + " / " + labels
        if self.titles is None:
            return tuple(labels.tolist())
        pairs = zip(labels.tolist(), self.titles[groups].tolist(), strict=True)
        return tuple(f"{label} {title}" if isinstance(title, str) else label for label, title in pairs)

    def group(self, number: int) -> str:
        return self.of(np.array([number]))[0]


@dataclass(frozen=True, eq=False)
class Groups:
    of_row: Ints
    # From groups up to segments.
    levels: tuple[Nesting, ...]
    names: Names
    notices: tuple[Notice, ...]


def groups_of(table: CheckedTable) -> Groups:
    return remembered("credibility groups", [table], (), lambda: _groups(table))


def numbered(outer: Ints, inner: Ints) -> tuple[Ints, Ints]:
    """Number the distinct pairs in order: each row's number, and each number's first row."""
    key = outer * (inner.max() + 1) + inner
    if key.max() < 8 * len(key):  # a table of every possible key avoids sorting
        number = (np.cumsum(np.bincount(key) > 0) - 1)[key]
    else:
        number = np.unique(key, return_inverse=True)[1]
    first = np.full(number.max() + 1, len(key))
    np.minimum.at(first, number, np.arange(len(key)))
    return number, first


def _groups(table: CheckedTable) -> Groups:
    if table.has("segment"):
        node, segments = table.codes("segment"), table.frame["segment"].cat.categories
    else:
        node, segments = np.zeros(len(table), dtype=np.int64), pd.Index([ALL])
    parents = table.several.get("parent", pd.DataFrame(index=table.frame.index))
    levels: list[Nesting] = []
    for column in (*(parents[name] for name in parents), table.frame["group"]):
        inner, first = numbered(node, np.asarray(column.cat.codes, dtype=np.int64))
        levels.insert(0, Nesting(node[first], int(node.max()) + 1))
        node = inner

    parents = parents.iloc[first].reset_index(drop=True)
    identity = label = table.codes("group")[first]
    parent = None
    if table.has("parent"):
        parent = pd.Categorical(joined(parents))
        identity, _ = numbered(parent.codes.astype(np.int64), label)
    groups = pd.Categorical(table.frame["group"].iloc[first])
    titles, notices = _titles(table, identity[node])
    titles = None if titles is None else titles[identity]
    names = Names(segments, groups, parents, parent, identity, identity.max() > label.max(), first, titles)
    if names.shared_labels:
        text = "Some group labels stand under more than one parent. Each parent's is rated on its own."
        notices.append(Notice("shared-labels", "info", text, table.place))
    return Groups(node, tuple(levels), names, tuple(notices))


def _titles(table: CheckedTable, identity: Ints) -> "tuple[pd.Categorical[str] | None, list[Notice]]":
    """The name of each `identity` in the latest period that gives one."""
    if not table.has("name"):
        return None, []
    name, count = table.codes("name"), len(table.labels("name")) + 1
    latest = np.zeros(identity.max() + 1, dtype=np.int64)
    np.maximum.at(latest, identity, (table.codes("period") * count + name + 1) * (name >= 0))
    latest = latest % count - 1
    notices = []
    if (renamed := (name >= 0) & (name != latest[identity])).any():
        groups = listed(table.frame["group"][renamed].unique())
        text = f"There is more than one name for {groups}. Each is one group, and has its latest name."
        notices.append(Notice("several-names", "info", text, table.first(renamed, "name")))
    return pd.Categorical.from_codes(latest, table.frame["name"].cat.categories), notices
