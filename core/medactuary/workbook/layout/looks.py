"""What the record keeps of how a sheet shows its cells, so that verify can tell when that was changed."""

from typing import Any

from medactuary.workbook.layout.sheet import Sheet
from medactuary.workbook.layout.styles import PLAIN


def look_of(sheet: Sheet) -> dict[str, Any]:
    """Number formats: of the free cells that have one, and of each column under them."""
    head = [
        [row, at, cell.style.code]
        for row, cells in enumerate(sheet.head)
        for at, cell in enumerate(cells)
        if cell.value is not None and cell.style.code != PLAIN.code
    ]
    return {
        "top": len(sheet.head),
        "head": head,
        "body": [body.style.code for body in sheet.body],
        "scales": [
            [area, *(colour.rgb[-6:] for colour in rule.colorScale.color)]
            for area, rule in sheet.colour_scales
            if rule.colorScale
        ],
        "validations": sum(bool(cell.hint) + bool(cell.choices) for cells in sheet.head for cell in cells),
    }
