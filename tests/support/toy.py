"""A small method that uses every part of a Report, and ways to edit a saved workbook as a user would."""

from contextlib import contextmanager
from dataclasses import dataclass
from unittest.mock import patch
from zipfile import ZipFile

import numpy as np
import pandas as pd
from openpyxl import load_workbook

from medactuary.analysis import (
    Axis,
    Band,
    Bars,
    Chart,
    Check,
    Column,
    Format,
    Headline,
    HeatMap,
    InputTable,
    Kind,
    Line,
    Marker,
    Method,
    Notice,
    Options,
    Points,
    Report,
    Role,
    Spans,
    Step,
    Table,
    Working,
    option,
    personal,
    seed_option,
)
from medactuary.workbook.xlsx.package import RELATION_ID, Package
from medactuary.workspace.filing import Cover, Filing
from medactuary.workspace.loading import load_workspace

COVER = Cover("Acme & Sons", "2025-12-31", "Annual filing", "A. Author", notes="One\nTwo")


@dataclass(frozen=True)
class ToyOptions(Options):
    margin: float = option(0.05, "Margin", "Added to the mean.", unit="%", minimum=0, maximum=1)
    centre: str = option("mean", "Centre", "Of the costs.", choices={"mean": "Mean", "median": "Median"})
    skipped: tuple[str, ...] = option((), "Skipped groups", "Not loaded.")
    cap: float | None = option(None, "Cap", "On each cost.", minimum=0)
    rounded: bool = option(
        False, "Rounded", "To whole units.", applies=lambda options: options.cap is not None
    )
    seed: int = seed_option()


CLAIMS = InputTable(
    "claims",
    "Claims",
    "One row for each member.",
    (
        Role("member", Kind.LABEL, "Who."),
        Role("group", Kind.LABEL, "Where."),
        Role("cost", Kind.NUMBER, "How much.", minimum=0),
    ),
    repeats="refuse",
    key=("member",),
    member_level=True,
)
LOADINGS = InputTable(
    "loadings",
    "Loadings",
    "By group.",
    (Role("group", Kind.LABEL, "Where."), Role("loading", Kind.NUMBER, "Added.", blank="none")),
    required=False,
)
METHOD = Method(
    "toy",
    "Toy",
    "What does a member cost?",
    (CLAIMS, LOADINGS),
    ToyOptions,
    __name__,
    lambda inputs, options: True,
    ("Costs are independent.",),
    ("It is a toy.",),
    "No paper.",
)


def run(inputs, options, *, rng, progress):
    claims = inputs["claims"]
    cost = np.minimum(claims.numbers("cost"), np.inf if options.cap is None else options.cap)
    codes, labels = claims.codes("group"), claims.labels("group")
    count = np.bincount(codes)
    mean = np.bincount(codes, cost) / count
    premium = mean * (1 + options.margin)
    draws = rng.normal(mean, mean / 10, size=(400, len(mean)))
    drawn, error = draws.mean(axis=0), draws.std(axis=0) / 20
    groups = Table.of(
        "groups",
        "Cost by group",
        [
            (Column("group", "Group", Format.TEXT), pd.Categorical(labels, labels[::-1], ordered=True)),
            (Column("members", "Members", Format.COUNT, "How many."), count),
            (Column("premium", "Premium", Format.MONEY), premium),
            (Column("drawn", "Simulated mean", Format.MONEY, simulated=True, error="error"), drawn),
            (Column("error", "Its error", simulated=True), error),
            (Column("large", "Large", Format.FLAG), mean > mean.mean()),
            (Column("odd", "Odd"), np.resize([np.inf, np.nan, 1e-9, -2.5], len(mean))),
            (Column("remark", "Remark", Format.TEXT), np.resize(["", "007"], len(mean))),
        ],
        note="Premiums include the margin.",
    )
    members = claims.frame["member"]
    people = Table.of(
        "people",
        "Members",
        [
            (Column("member", "Member", Format.TEXT), members),
            (Column("cost", "Cost", Format.CENTS), cost),
        ],
        detail=True,
        member_level=True,
    )
    top = int(cost.argmax())
    text = f"Member '{personal(members[top])}' cost {personal(f'{cost[top]:,.2f}')}"
    text += f", and {personal(members[0])} cost {personal(f'{cost[0]:,.0f}')}"
    text += f", among {len(cost)} members."
    return Report(
        (
            Headline("Average cost", cost.mean(), Format.MONEY, "Of all members.", name="average"),
            Headline(
                "Simulated total",
                drawn.sum(),
                Format.MONEY,
                "Over the groups.",
                float(np.hypot.reduce(error)),
                name="total",
            ),
            Headline("Dearest group", labels[mean.argmax()], Format.TEXT, "By its mean.", name="dearest"),
        ),
        (
            Check(
                "spread",
                "Spread",
                "pass" if options.margin < 0.5 else "caution",
                f"The largest cost is {personal(f'{cost[top]:,.0f}')}.",
            ),
        ),
        (groups, people),
        _charts(labels, mean, cost),
        (Notice("largest", "info", text, claims.locate(top, "cost")),),
        _workings(labels, codes, cost, mean, premium, options.margin),
    )


def _charts(labels, mean, cost):
    x, groups, money = (
        np.arange(len(mean), dtype=float),
        Axis("Group", labels=labels),
        Axis("Cost", Format.MONEY),
    )
    layers = (
        Band("Band", x, mean * 0.8, mean * 1.2),
        Line(labels[0], x, np.where(x == 1, np.nan, mean), dashed=True),
        Spans("Span", x, mean * 0.9, mean * 1.1, thick=True),
        Points("Mean", x, mean, names=labels),
        Marker("All", mean.mean()),
    )
    heat = HeatMap("Ratio", np.outer(mean, 1 / mean), Format.PERCENT, 1.0, (labels,) * len(labels))
    return (
        *(
            Chart(
                "layers",
                "Layers",
                groups if view == 1 else Axis("No."),
                money,
                layers[view // 2 * 4 :],
                str(view),
                horizontal=view == 1,
            )
            for view in range(4)
        ),
        Chart(
            "bars", labels[-1], groups, money, (Bars("Mean", x, mean), Line("Line", x, mean)), note="Bars."
        ),
        Chart("heat", "Heat", groups, groups, (heat,)),
        Chart(
            "costs",
            "Costs",
            Axis("Rank"),
            Axis("Cost", log=True),
            (Points("", np.arange(len(cost[:99]), dtype=float), cost[:99]),),
            member_level=True,
        ),
    )


def _workings(labels, codes, cost, mean, premium, margin):
    rows = (Step("number", "Group no.", Format.COUNT, codes + 1), Step("cost", "Cost", Format.MONEY, cost))
    means = (
        Step("group", "Group", Format.TEXT, labels),
        Step("number", "Group no.", Format.COUNT, np.arange(len(mean)) + 1),
        Step("total", "Total", formula="SUMIF({rows.number},{number},{rows.cost})"),
        Step("mean", "Mean", Format.MONEY, mean, "{total}/COUNTIF({rows.number},{number})"),
    )
    top = (Step("top", "Highest mean", Format.MONEY, [mean.max()], "MAX({means.mean})"),)
    premiums = (
        Step("mean", "Mean", Format.MONEY, mean),
        Step("premium", "Premium", Format.MONEY, premium, f"{{mean}}*(1+{margin})"),
        Step("dear", "Dear", Format.FLAG, mean > 900, "{mean}>900"),
    )
    return (
        Working("premiums", "Premiums", premiums),
        Working("top", "Top", top),
        Working("means", "Means", means),
        Working("rows", "Rows", rows, member_level=True),
    )


def claims(groups=("North", "South", "East", "West", "Centre"), rows=40):
    """Costs have all 17 digits, and there is a column that no role reads."""
    cost = np.random.default_rng(5).lognormal(6.5, 0.8, rows)
    members = [f"M-{7001 + row}" for row in range(rows)]
    return pd.DataFrame(
        {
            "member": members,
            "group": np.resize(groups, rows),
            "cost": cost,
            "plan": np.resize(["A", "B"], rows),
        }
    )


def loadings():
    return pd.DataFrame({"group": ["North", "South"], "loading": [0.1, np.nan]})


def workspace(source=None, method=METHOD, **choices):
    """Not yet computed."""
    tables = {"claims": claims() if source is None else source, "loadings": loadings()}
    return load_workspace(method, tables, **choices)


def filing(source=None, **choices):
    return Filing((workspace(source, **choices).computed(),), COVER)


@contextmanager
def edited(path):
    """The workbook in openpyxl, saved again at the end; without its charts, which would double the time."""
    with patch("openpyxl.reader.excel.find_images", return_value=([], [])):
        workbook = load_workbook(path)
    yield workbook
    workbook.save(path)


def beside(sheet, label):
    """The cell to the right of the first that holds this text."""
    return next(cell for row in sheet.iter_rows() for cell in row if cell.value == label).offset(column=1)


def unpacked(path):
    """All that is in the file, seen or not."""
    with ZipFile(path) as archive:
        return "\n".join(archive.read(name).decode(errors="replace") for name in archive.namelist())


def assert_same_report(back, report):
    """To the 15 digits that a workbook keeps."""
    assert (back.headlines, back.checks, back.notices) == (report.headlines, report.checks, report.notices)
    for mine, theirs in zip(back.tables, report.tables, strict=True):
        np.testing.assert_equal(vars(mine) | {"frame": None}, vars(theirs) | {"frame": None})
        pd.testing.assert_frame_equal(mine.frame, theirs.frame.reset_index(drop=True), rtol=1e-14, atol=0)
    for mine, theirs in zip(back.charts, report.charts, strict=True):
        assert vars(mine) | {"layers": None} == vars(theirs) | {"layers": None}
        assert list(map(type, mine.layers)) == list(map(type, theirs.layers))
        np.testing.assert_equal(list(map(vars, mine.layers)), list(map(vars, theirs.layers)))
    for mine, theirs in zip(back.workings, report.workings, strict=True):
        assert vars(mine) | {"steps": None} == vars(theirs) | {"steps": None}
        for step, original in zip(mine.steps, theirs.steps, strict=True):
            assert vars(step) | {"values": None} == vars(original) | {"values": None}
            if step.format.numeric and original.values is not None:
                np.testing.assert_allclose(step.values, np.asarray(original.values, dtype=float), rtol=1e-14)
            else:
                assert original.values is step.values is None or list(step.values) == list(original.values)


def assert_sound_package(path):
    """What Excel insists on: each part is well formed, typed once and reached; no reference dangles."""
    with ZipFile(path) as archive:
        names = archive.namelist()
        package = Package(archive)
        assert len(names) == len(set(names))
        typed = [
            item.get("PartName")[1:] for item in package.xml("[Content_Types].xml") if item.get("PartName")
        ]
        assert len(typed) == len(set(typed))
        parts = {name for name in names if not name.endswith((".rels", "].xml"))}
        assert set(typed) == parts == {item.part for item in package.below("")}
        for part in (name for name in parts if name.endswith(".xml")):
            used = {element.get(RELATION_ID) for element in package.xml(part).iter()} - {None}
            assert used <= {item.id for item in package.relations(part)}
            assert all(item.part or item.kind == "hyperlink" for item in package.relations(part))
