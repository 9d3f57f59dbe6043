"""Charts that use every kind of layer, with labels that look like markup."""

import numpy as np

from medactuary.analysis import GREY, Axis, Band, Bars, Chart, Format, HeatMap, Line, Marker, Points, Spans

AWKWARD = (
    "Age <65 & more",
    "<b>x</b>",
    "=1+1",
    "A label that is far too long to stand beside any chart in full",
)
STEPS = np.arange(4.0)
MONEY = Axis("Cost <per> member", Format.MONEY)
GROUPS = Axis("Group", labels=AWKWARD)
COSTS = np.array([1.2e6, 2.5e6, 1.9e6, 3.1e6])

FAN = Chart(
    "fan",
    "Fan",
    GROUPS,
    MONEY,
    (
        Band("95% band", STEPS, COSTS * 0.8, COSTS * 1.2),
        Line(AWKWARD[0], STEPS, COSTS),
        Points(AWKWARD[1], STEPS, COSTS * 1.1, colour=1, names=("w", "x", "y", "z")),
        Marker("Collective", 2e6),
    ),
    note="How to read it.",
)
MOVES = Chart(
    "moves",
    "Moves",
    GROUPS,
    Axis("Cost", Format.MONEY, log=True),
    (
        Spans("Interval", STEPS, np.array([2.0, 30, 400, 0]), np.array([9.0, 90, 4000, 50])),
        Spans("Move", STEPS, np.array([3.0, 40, 900, 10]), np.array([5.0, 60, 2000, 20]), GREY, thick=True),
        Points("Observed", STEPS, np.array([3.0, 40, 900, 10]), hollow=True),
        Marker("Hundred", 100),
    ),
    horizontal=True,
)
SPLIT = Chart(
    "split",
    "Split",
    GROUPS,
    Axis("Share", Format.PERCENT),
    (
        Bars("Up", STEPS, np.array([0.1, 0.2, -0.1, 0.3])),
        Bars("More", STEPS, np.array([0.05, -0.1, -0.1, np.nan]), 1),
    ),
    stacked=True,
)
HEAT = Chart(
    "heat",
    "Heat",
    Axis("Segment", labels=("Medicaid", "Medicare", "Private")),
    GROUPS,
    (
        HeatMap(
            "Against collective",
            np.array([[0.9, 1, 1.2], [1.1, np.nan, 0.8], [1, 1, 1], [0.7, 1.3, 1]]),
            Format.PERCENT,
            1.0,
        ),
    ),
)
CHARTS = (FAN, MOVES, SPLIT, HEAT)
