"""The unit of the market's exposure, and cells that may hold single people."""

from collections.abc import Iterator

from medactuary.analysis import CheckedTable, Fix, Notice, Place, counted

IN_A_YEAR = {"years": 1, "months": 12}
_FEW_PEOPLE = 5


def likely_unit(table: CheckedTable) -> str:
    """Only the header can tell: a whole market in months looks like one of twelve times the size."""
    header = " ".join(table.headers.get("exposure", ())).casefold()
    return "months" if "month" in header or header in ("mm", "mbr_mos") else "years"


def unit_notices(table: CheckedTable, unit: str) -> Iterator[Notice]:
    if unit == "years" and likely_unit(table) == "months":
        text = (
            f"'{table.headers['exposure'][0]}' looks like months, the recommended unit, but is read as "
            "person-years. Every figure per person-year is then a twelfth of what it should be."
        )
        fix = Fix.of("Read exposure in months", exposure_unit="months")
        yield Notice("exposure-unit", "warning", text, Place(option="exposure_unit"), fix)
    years = table.numbers("exposure") / IN_A_YEAR[unit]
    if (few := (years > 0) & (years < _FEW_PEOPLE)).any():
        text = (
            f"Fewer than {_FEW_PEOPLE} person-years stand behind {counted(int(few.sum()), 'row')}, so the "
            "benefits there may be one person's. Widen the classes before the workbook leaves the firm."
        )
        yield Notice("few-people", "info", text, table.first(few, "exposure"))
