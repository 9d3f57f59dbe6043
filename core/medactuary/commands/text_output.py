"""A Report as text for a terminal."""

import textwrap
import unicodedata

from medactuary.analysis import Report, Table, counted, decimals_for, show, with_flags

_WIDTH = 100


def report_text(report: Report, most_rows: int = 20) -> str:
    """The answer, the verdict and the notices, then the head of each main table."""
    lines: list[str] = []
    for headline in report.ranked_headlines:
        error = f" (simulation error {show(headline.error, headline.format)})" if headline.error else ""
        lines += [
            f"{headline.label}: {show(headline.value, headline.format)}{error}",
            *_wrapped(headline.sentence, "  "),
        ]
    lines += ["", *_wrapped(report.verdict, "")]
    for check in report.checks:
        lines += _wrapped(with_flags(f"{check.title}: {check.text}", check.fix), f"  {check.status:<8} ")
    for notice in report.notices:
        lines += _wrapped(with_flags(str(notice), notice.fix), f"  {notice.level:<8} ")
    for table in report.tables:
        if not table.detail and len(table.frame):
            lines += ["", f"{table.title} [{table.name}]", *_table_lines(table, most_rows)]
    return "\n".join(map(printable, lines)).strip("\n")


def printable(text: str) -> str:
    """Control characters in a label would be commands to the terminal, so they are spelt out."""
    return "".join(repr(letter)[1:-1] if unicodedata.category(letter) == "Cc" else letter for letter in text)


def _wrapped(text: str, lead: str) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )


def _table_lines(table: Table, most_rows: int) -> list[str]:
    head = table.frame.head(most_rows)
    columns = []
    for column in table.columns:
        decimals = decimals_for(table.frame[column.name], column.format)
        cells = [
            column.name,
            *(printable(show(value, column.format, decimals)) for value in head[column.name]),
        ]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if column.format.numeric else cell.ljust(width) for cell in cells])
    lines = ["  ".join(("", *row)).rstrip() for row in zip(*columns, strict=True)]
    if more := len(table.frame) - len(head):
        lines.append(f"  ... and {counted(more, 'more row')}")
    return lines
