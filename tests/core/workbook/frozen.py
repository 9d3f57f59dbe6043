"""The frozen workbooks, one for each format, which every later release must open and verify.

    python tests/core/workbook/frozen.py

makes that of the present format, and the summary that it must give, unless it exists: a released one is
never made again. The data are cut from the examples, whose credits the workbook's audit record gives.
"""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from medactuary.analysis import filed_charts
from medactuary.importing import check_source
from medactuary.methods import NAMES, method_named
from medactuary.workbook.layout.records import FORMAT_VERSION
from medactuary.workbook.saving import save_filing
from medactuary.workspace.examples import examples_of, load_example
from medactuary.workspace.filing import Cover, Filing
from medactuary.workspace.links import linked
from medactuary.workspace.presentation import Presentation
from medactuary.workspace.scenarios import Case, Scenarios, Variation

WORKBOOKS = {
    int(path.stem.partition("_")[2]): path for path in sorted(Path(__file__).parent.glob("version_*.xlsx"))
}
# The role by which an example is cut, and how many of its labels stay.
_KEPT = {
    "experience": ("member", 120),
    "credibility": ("group", 4),
    "premium": ("class", 2),
    "severity": ("group", 2),
    "solvency": ("member", 150),
}
QUICK = {
    "premium": {"draws": 1000, "backtest_most": 3},
    "severity": {"resamples": 1000, "replicates": 100},
    "solvency": {"years": 2000, "curves": "linear"},
}


@cache
def _small_workspace(name):
    method = method_named(name)
    workspace = load_example(method, examples_of(method)[0])
    if name in _KEPT:
        role, count = _KEPT[name]
        kept = set(workspace.inputs[method.tables[0].name].labels(role)[:count])
        for table in workspace.tables.values():
            if table.checked.has(role):
                labels = table.typed().columns[table.source.headers.index(table.recipe.mapping[role][0])]
                source = table.source.without_rows(
                    row for row, label in enumerate(labels) if label not in kept
                )
                workspace = workspace.with_table(check_source(source, table.spec, table.recipe))
    return replace(workspace, options=workspace.options.updated(QUICK.get(name, {}))).computed()


def small_filing(*, every_chart=False):
    """The first example of each method, cut down and computed."""
    workspaces = []
    for workspace in map(_small_workspace, NAMES):
        # LibreOffice is slow over charts.
        charts = filed_charts(workspace.result.report.charts, views=1)[: None if every_chart else 3]
        report = replace(workspace.result.report, charts=tuple(charts))
        workspaces.append(replace(workspace, result=replace(workspace.result, report=report)))
    cover = Cover("Example Health", "2025-12-31", f"A workbook of format {FORMAT_VERSION}", status="Final")
    return Filing(tuple(workspaces), cover)


def filing_to_freeze():
    """With a link, scenarios, commentary and a sign-off. All but one report are short, to keep it small."""
    filing = small_filing()
    held = {item.method.name: item for item in filing.workspaces}
    held["credibility"] = linked(held["credibility"], held["experience"]).computed()
    scenarios = Scenarios(
        (Variation("rules", ("eu-2019", "eu-2027")),),
        cases=(Case("Growth", (("segments:premium", "*1.1"),)),),
    )
    held["scr"] = replace(held["scr"], scenarios=scenarios).computed()
    words = Presentation({"": "Prudent.\nTwo lines."})
    workspaces = (
        replace(item, presentation=words if name == "severity" else words.shortened(item.method))
        for name, item in held.items()
    )
    cover = replace(filing.cover, reviewer="R. Viewer", currency="EUR", signatory="A. Author")
    return Filing(tuple(workspaces), minimum_cell=11).with_cover(cover)


def summary(filing):
    """Plain values by their paths, which no change to the program's classes can move."""
    found = {key: getattr(filing.standing_cover, key) for key in ("entity", "status", "reviewer", "currency")}
    found["minimum cell"] = filing.minimum_cell
    for workspace in filing.workspaces:
        report, facts = (
            workspace.current.report,
            {"credit": workspace.credit, "at": workspace.result.computed_at},
        )
        facts |= {f"option/{name}": text for name, text in workspace.options.settings().items()}
        facts |= {f"link/{name}": f"{link.source} {link.table}" for name, link in workspace.links.items()}
        facts |= {f"commentary/{key}": text for key, text in workspace.presentation.commentary.items()}
        facts["exhibits"] = " ".join(workspace.presentation.exhibits or ["all"])
        facts["scenarios"] = workspace.scenarios.count
        for name, table in workspace.tables.items():
            facts[f"input/{name}"] = f"{table.record.file} {len(table.checked)} {table.record.fingerprint}"
            facts |= {f"read/{name}/{key}": text for key, text in table.recipe.settings().items()}
        facts |= {f"headline/{item.label}": item.value for item in report.headlines}
        facts |= {f"check/{item.title}": f"{item.status} {item.text}" for item in report.checks}
        facts |= {f"notice/{at}": f"{item.level} {item}" for at, item in enumerate(report.notices)}
        for table in report.tables:
            facts |= {
                f"table/{table.name}/{item.name}": _total(table.frame[item.name], item.format)
                for item in table.columns
            }
        for at, chart in enumerate(report.charts):
            arrays = [
                value
                for layer in chart.layers
                for value in vars(layer).values()
                if isinstance(value, np.ndarray)
            ]
            facts[f"chart/{at}/{chart.name}/{chart.view}"] = sum(map(_total, arrays))
        for working in report.workings:
            for step in working.steps:
                facts[f"working/{working.name}/{step.name}"] = (
                    step.formula if step.values is None else _total(step.values, step.format)
                )
        found |= {f"{workspace.method.name}/{key}": value for key, value in facts.items()}
    return found


def _total(values, format=None):
    if format is not None and not format.numeric:
        return sum(
            len(value) if isinstance(value, str) else value is True
            for value in np.asarray(values, dtype=object)
        )
    sizes = np.abs(np.asarray(values, dtype=float))
    return float(sizes[np.isfinite(sizes)].sum())


if __name__ == "__main__":
    if FORMAT_VERSION in WORKBOOKS:
        raise SystemExit(f"Format {FORMAT_VERSION} has its workbook already.")
    saved = save_filing(filing_to_freeze(), Path(__file__).with_name(f"version_{FORMAT_VERSION}.xlsx"))
    saved.path.with_suffix(".json").write_text(json.dumps(summary(saved), indent=0) + "\n", encoding="utf-8")
