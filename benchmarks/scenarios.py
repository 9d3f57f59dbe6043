"""Nine solvency scenarios against one run, at the paper's size and with the recommended settings."""

from dataclasses import replace

from measure import record, seconds
from medactuary.methods import method_named
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.scenarios import Scenarios, Variation
from medactuary.workspace.workspace import Workspace
from paper_plan import paper_plan

NINE = Scenarios(
    (Variation("benefits:deductible", ("0", "250", "500")), Variation("trend", ("3%", "6%", "9%")))
)


def loaded(scale: float = 1) -> Workspace:
    """Read anew each time, so that no run finds the fit of an earlier one."""
    method = method_named("solvency")
    return load_workspace(method, paper_plan(scale), start=Workspace.recommended(method))


def main() -> None:
    loaded(0.05).computed()  # imports SciPy
    one = seconds(loaded().computed, repeats=1)
    nine = seconds(replace(loaded(), scenarios=NINE).computed, repeats=1)
    record("One run with its report", one, "s")
    record("The same with nine scenarios of deductible and trend", nine / one, "times", "at most 4")


if __name__ == "__main__":
    main()
