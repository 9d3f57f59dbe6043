"""What every method says in the same words."""

from medactuary.analysis.formats import Format, counted, listed, show
from medactuary.analysis.notices import Notice
from medactuary.analysis.options import Options
from medactuary.analysis.workings import MOST_WORKING_ROWS

# The label of the whole, where the data have no segment, group, service or year.
ALL = "All"

NO_WORKINGS = Notice(
    "no-workings",
    "info",
    f"Workings in live formulas are left out: beyond {MOST_WORKING_ROWS:,} rows they would stall Excel.",
)


def show_money(amount: float) -> str:
    return show(amount, Format.MONEY)


def idle_options(options: Options) -> list[Notice]:
    """A notice, if any option was changed that the other choices make moot."""
    idle = [
        name
        for name, option in options.declared().items()
        if option.applies and not option.applies(options) and getattr(options, name) != option.default
    ]
    if not idle:
        return []
    count = counted(len(idle), "option")
    text = f"With the other choices as they are, {count} had no effect: {listed(idle, 9)}."
    return [Notice("idle-options", "info", text)]
