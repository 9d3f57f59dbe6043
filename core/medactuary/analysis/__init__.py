"""The vocabulary that every other package shares. Internal: see medactuary.__all__."""

from medactuary.analysis.arithmetic import normal_quantile, places, ratio, thinned
from medactuary.analysis.arrays import Bools, Floats, Ints, batches, looked_up
from medactuary.analysis.charts import (
    GREY,
    Axis,
    Band,
    Bars,
    Chart,
    HeatMap,
    Layer,
    Line,
    Marker,
    Points,
    Spans,
    filed_charts,
)
from medactuary.analysis.formats import Format, counted, decimals_for, listed, show, show_level
from medactuary.analysis.inputs import CheckedTable, Inputs, Timeline, categorical, joined
from medactuary.analysis.memory import remembered
from medactuary.analysis.method import Method
from medactuary.analysis.notices import Fix, InputError, Level, Notice, Place, with_flags
from medactuary.analysis.options import Option, Options, option, seed_option
from medactuary.analysis.parallel import Tasks, in_batches, in_turn, side_by_side, thread_count
from medactuary.analysis.personal import WITHHELD, personal
from medactuary.analysis.progress import Cancelled, Progress, portion, silent
from medactuary.analysis.report import Check, Column, Headline, Part, Report, Status, Table
from medactuary.analysis.roles import InputTable, Kind, Role
from medactuary.analysis.wording import ALL, NO_WORKINGS, idle_options, show_money
from medactuary.analysis.workings import MOST_WORKING_ROWS, Step, Working

__all__ = [
    "ALL",
    "GREY",
    "MOST_WORKING_ROWS",
    "NO_WORKINGS",
    "WITHHELD",
    "Axis",
    "Band",
    "Bars",
    "Bools",
    "Cancelled",
    "Chart",
    "Check",
    "CheckedTable",
    "Column",
    "Fix",
    "Floats",
    "Format",
    "Headline",
    "HeatMap",
    "InputError",
    "InputTable",
    "Inputs",
    "Ints",
    "Kind",
    "Layer",
    "Level",
    "Line",
    "Marker",
    "Method",
    "Notice",
    "Option",
    "Options",
    "Part",
    "Place",
    "Points",
    "Progress",
    "Report",
    "Role",
    "Spans",
    "Status",
    "Step",
    "Table",
    "Tasks",
    "Timeline",
    "Working",
    "batches",
    "categorical",
    "counted",
    "decimals_for",
    "filed_charts",
    "idle_options",
    "in_batches",
    "in_turn",
    "joined",
    "listed",
    "looked_up",
    "normal_quantile",
    "option",
    "personal",
    "places",
    "portion",
    "ratio",
    "remembered",
    "seed_option",
    "show",
    "show_level",
    "show_money",
    "side_by_side",
    "silent",
    "thinned",
    "thread_count",
    "with_flags",
]
