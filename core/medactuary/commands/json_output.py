"""A Report as the JSON that `medactuary run --json` prints."""

import json
import math
from typing import Any

import pandas as pd

from medactuary.analysis import Format, Report, Table, with_flags


def report_json(method: str, report: Report) -> str:
    content = {
        "method": method,
        "status": report.status,
        "headlines": [
            {
                "label": item.label,
                "value": _plain(item.value),
                "error": _plain(item.error),
                "text": item.sentence,
                "name": item.name,
            }
            for item in report.headlines
        ],
        "checks": [
            {
                "status": check.status,
                "code": check.code,
                "text": with_flags(check.text, check.fix),
                "decisive": check.decisive,
            }
            for check in report.checks
        ],
        "tables": {table.name: _rows(table) for table in report.tables},
        "notices": [
            {"level": notice.level, "code": notice.code, "text": with_flags(str(notice), notice.fix)}
            for notice in report.notices
        ],
    }
    return json.dumps(content, ensure_ascii=False, allow_nan=False)


def _rows(table: Table) -> list[dict[str, Any]]:
    names = [column.name for column in table.columns]
    columns = [
        [_plain(value, column.format) for value in table.frame[column.name].tolist()]
        for column in table.columns
    ]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _plain(value: Any, format: Format = Format.NUMBER) -> Any:
    if isinstance(value, str):
        return value
    if value is None or pd.isna(value):
        return None
    if format is Format.TEXT:
        return str(value)
    if format is Format.FLAG:
        return bool(value)
    if math.isinf(value):
        return None
    return int(value) if format is Format.COUNT and value == int(value) else float(value)
