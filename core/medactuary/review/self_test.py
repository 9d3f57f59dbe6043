"""Runs every method's examples against the outside answers that they carry."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from medactuary.analysis import (
    Check,
    Column,
    Format,
    Headline,
    Progress,
    Report,
    Table,
    counted,
    portion,
    silent,
)
from medactuary.methods import all_methods
from medactuary.workbook.atomic import atomic_write
from medactuary.workspace.examples import Answer, examples_of, load_example
from medactuary.workspace.loading import report_of
from medactuary.workspace.workspace import environment

_COLUMNS = (
    Column("method", "Method", Format.TEXT),
    Column("example", "Example", Format.TEXT),
    Column("figure", "Figure", Format.TEXT),
    Column("computed", "Computed here"),
    Column("outside", "Outside answer"),
    Column("difference", "Relative difference"),
    Column("tolerance", "Allowed"),
    Column("agrees", "Agrees", Format.FLAG),
    Column("source", "Source", Format.TEXT),
)


def self_test(progress: Progress = silent) -> Report:
    methods = all_methods()
    cases = [(method, example) for method in methods for example in examples_of(method) if example.answers]
    rows = []
    faults = {method.title: "" for method in methods}
    for number, (method, example) in enumerate(cases):
        share = portion(progress, number / len(cases), (number + 1) / len(cases))
        try:
            workspace = load_example(method, example, portion(share, 0, 0.1))
            report = report_of(workspace.computed(portion(share, 0.1, 1)))
        except Exception as error:  # a damaged installation is a finding, not a crash
            report, faults[method.title] = Report(), f" The example {example.name} did not run: {error}"
        for answer in example.answers:
            computed = _cell(report, answer)
            difference = abs(computed - answer.value) / (abs(answer.value) or 1)
            figure = ", ".join([f"{answer.table}.{answer.column}", *map(str, answer.where.values())])
            agrees = bool(difference <= answer.tolerance)
            rows.append(
                (
                    method.title,
                    example.name,
                    figure,
                    computed,
                    answer.value,
                    difference,
                    answer.tolerance,
                    agrees,
                    answer.source,
                )
            )
    table = Table.of(
        "answers",
        "Our figures beside outside answers",
        zip(_COLUMNS, map(list, zip(*rows, strict=True)), strict=True),
    )
    checks = []
    for method in methods:
        agreed = table.frame["agrees"][table.frame["method"] == method.title]
        text = f"{agreed.sum()} of {counted(len(agreed), 'figure')} agree.{faults[method.title]}"
        checks.append(
            Check(method.name, method.title, "pass" if len(agreed) and agreed.all() else "fail", text)
        )
    passed = all(check.status == "pass" for check in checks)
    sentence = (
        f"{table.frame['agrees'].sum()} of {len(rows)} figures agree with answers from outside sources."
    )
    return Report(
        (Headline("Self-test", "passed" if passed else "FAILED", Format.TEXT, sentence),),
        tuple(checks),
        (table,),
    )


def record_text(report: Report) -> str:
    """The record that IT or an auditor keeps."""
    (headline,) = report.headlines
    lines = [f"MedActuary self-test: {headline.value}", headline.sentence, ""]
    lines += [f"Run at: {datetime.now(UTC).isoformat(timespec='seconds')}"]
    lines += [f"{name}: {version}" for name, version in environment().items()]
    for check in report.checks:
        lines += ["", f"{check.title}: {check.status}. {check.text}"]
        answers = report.table("answers")
        for (example, source), rows in answers[answers["method"] == check.title].groupby(
            ["example", "source"], sort=False
        ):
            lines.append(f"  Example {example}, against {source}")
            lines += [
                f"    {'ok  ' if row.agrees else 'FAIL'} {row.figure}: {row.computed:.10g}, "
                f"outside {row.outside:.10g}, allowed {row.tolerance:.2g}"
                for row in rows.itertuples()
            ]
    return "\n".join(lines) + "\n"


def write_record(report: Report, path: Path) -> None:
    with atomic_write(path) as temporary:
        temporary.write_text(record_text(report), encoding="utf-8")


def _cell(report: Report, answer: Answer) -> float:
    """NaN unless exactly one row is meant."""
    for table in report.tables:
        if table.name == answer.table:
            rows = table.frame
            for column, label in answer.where.items():
                rows = rows[rows[column].astype(str) == str(label)]
            if len(rows) == 1:
                return float(rows[answer.column].iloc[0])
    return np.nan
