"""The figures under the row and column codes of EIOPA's templates, in our own words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import nan

from medactuary.analysis import Column, Format, Table
from medactuary.methods.scr.report.names import ARTICLE, FIGURE, SEGMENT_TITLES, STATUS, article_of, title_of
from medactuary.methods.scr.report.results import Results

_NOT_THE_RETURN = "This sheet supports a filing. It is not the XBRL return."
_S_26_04_ROWS = dict(zip(SEGMENT_TITLES, ("R1000", "R1010", "R1020", "R1030"), strict=True))
_S_28_01_ROWS = dict(zip(SEGMENT_TITLES, ("R0020", "R0030", "R0040", "R0140"), strict=True))


@dataclass(frozen=True)
class _Line:
    code: str
    title: str
    # By column code.
    cells: Mapping[str, float]
    article: str
    status: str = ""


def forms(results: Results) -> Iterator[Table]:
    yield _form(
        results,
        "s_25_01",
        "S.25.01 SCR",
        _columns(C0030="Net", C0040="Gross", C0100="Value", C0130="Tax relief"),
        list(_s_25_01(results)),
    )
    yield _form(
        results,
        "s_26_04_volumes",
        "S.26.04 Health volumes",
        [
            _column("C0100", "σ", Format.PERCENT),
            *_columns(C0140="Premium volume", C0150="Reserve volume"),
            _column("C0160", "Diversification", Format.NUMBER),
            _column("C0170", "Volume"),
        ],
        list(_s_26_04_volumes(results)),
        "A segment's σ is filled in only where it is undertaking-specific.",
    )
    yield _form(
        results,
        "s_26_04",
        "S.26.04 Health risk",
        _columns(
            C0180="Risk", C0230="Lapse", C0240="NSLT", C0250="Net", C0260="Gross", C0270="Net", C0280="Gross"
        ),
        list(_s_26_04(results)),
        "The rows of SLT health are left out.",
    )
    yield _form(
        results,
        "s_28_01",
        "S.28.01 MCR",
        _columns(C0010="Result", C0020="Net best estimate", C0030="Net written premium", C0070="Value"),
        list(_s_28_01(results)),
    )


def _column(code: str, title: str, format: Format = Format.MONEY) -> Column:
    return Column(code, f"{code} {title}", format)


def _columns(**titles: str) -> list[Column]:
    return [_column(code, title) for code, title in titles.items()]


def _form(
    results: Results, name: str, title: str, columns: list[Column], lines: list[_Line], note: str = ""
) -> Table:
    notes = [_NOT_THE_RETURN, f"Rule set {results.rules.name}.", note]
    if results.overrides:
        notes.append(f"Overridden: {', '.join(results.overrides)}.")
    if results.entered["absorbed"] and any(column.title.endswith(" Net") for column in columns):
        notes.append("Net figures by risk are blank: what provisions absorb is entered as one amount.")
    pairs = [
        (Column("row", "Row", Format.TEXT), [line.code for line in lines]),
        (FIGURE, [line.title for line in lines]),
        *((column, [line.cells.get(column.name, nan) for line in lines]) for column in columns),
        (STATUS, [line.status for line in lines]),
        (ARTICLE, [line.article for line in lines]),
    ]
    return Table.of(name, title, pairs, note=" ".join(filter(None, notes)))


def _cells(results: Results, amount: float, column: str, net: str) -> dict[str, float]:
    """Net of what provisions absorb, which is the same unless they absorb something."""
    return {column: amount} | ({net: amount} if net and not results.entered["absorbed"] else {})


def _item(results: Results, code: str, item: str, column: str, net: str = "") -> _Line:
    cells = _cells(results, results.amount(item), column, net)
    return _Line(code, title_of(item), cells, article_of(item), results.status(item))


def _diversification(results: Results, code: str, total: str, column: str, net: str = "") -> _Line:
    cells = _cells(results, results.diversification(total), column, net)
    return _Line(code, "Diversification", cells, article_of(total), results.status(total))


def _s_25_01(results: Results) -> Iterator[_Line]:
    modules = {"R0010": "market", "R0020": "default", "R0030": "life", "R0040": "health", "R0050": "non_life"}
    for code, item in modules.items():
        yield _item(results, code, item, "C0040", "C0030")
    yield _diversification(results, "R0060", "bscr", "C0040", "C0030")
    yield _item(results, "R0070", "intangible", "C0040", "C0030")
    bscr = results.capital["bscr"]
    both = {"C0030": bscr - results.entered["absorbed"], "C0040": bscr}
    yield _Line("R0100", title_of("bscr"), both, article_of("bscr"), results.status("bscr"))
    for code, item in (
        ("R0130", "operational"),
        ("R0140", "adjustment_tp"),
        ("R0150", "adjustment_dt"),
        ("R0200", "scr_before_add_on"),
        ("R0210", "add_on"),
        ("R0220", "scr"),
    ):
        yield _item(results, code, item, "C0100")
    if results.has("adjustment_dt"):
        yield _item(results, "R0640", "adjustment_dt", "C0130")
        for code, title, item in (
            ("R0650", "Of which from the deferred tax liability", "relief_from_liability"),
            ("R0660", "Of which from future profits", "relief_from_profits"),
        ):
            yield _Line(code, title, {"C0130": results.capital[item]}, article_of("adjustment_dt"))


def _s_26_04_volumes(results: Results) -> Iterator[_Line]:
    health, status = results.capital.health, results.status("premium_reserve")
    for segment, risk in zip(results.insurer.segments, health.segments, strict=True):
        provided = segment.name not in results.data.written.unprovided
        cells = {
            "C0100": nan if segment.specific_sigma is None else segment.specific_sigma,
            "C0140": segment.premium_volume,
            "C0150": segment.provision if provided else nan,
            "C0160": segment.div,
            "C0170": risk.charge.volume,
        }
        title = SEGMENT_TITLES[segment.name]
        yield _Line(_S_26_04_ROWS[segment.name], title, cells, "Art. 147", "" if provided else status)
    yield _Line("R1040", "All segments", {"C0170": health.premium_reserve.volume}, "Art. 147", status)
    yield _Line("R1050", "Combined σ", {"C0100": health.premium_reserve.sigma}, "Art. 148", status)


def _s_26_04(results: Results) -> Iterator[_Line]:
    yield _item(results, "R1100", "premium_reserve", "C0180")
    yield _item(results, "R1200", "lapse", "C0230")
    yield _diversification(results, "R1300", "nslt", "C0240")
    yield _item(results, "R1400", "nslt", "C0240")
    yield _item(results, "R1500", "mass_accident", "C0260", "C0250")
    yield _item(results, "R1510", "accident_concentration", "C0260", "C0250")
    yield _item(results, "R1520", "pandemic", "C0260", "C0250")
    yield _diversification(results, "R1530", "catastrophe", "C0260", "C0250")
    yield _item(results, "R1540", "catastrophe", "C0260", "C0250")
    yield _diversification(results, "R1600", "health", "C0280", "C0270")
    yield _item(results, "R1700", "health", "C0280", "C0270")


def _s_28_01(results: Results) -> Iterator[_Line]:
    yield _item(results, "R0010", "mcr_linear", "C0010")
    for segment in results.insurer.segments:
        row = results.data.written.rows[segment.name]
        cells = {"C0020": max(segment.best_estimate, 0.0), "C0030": max(segment.written, 0.0)}
        status = "" if "best_estimate" in row and "written" in row else "stand-in figures"
        if "best_estimate" not in row and segment.name in results.data.written.unprovided:
            cells["C0020"] = nan
        yield _Line(_S_28_01_ROWS[segment.name], SEGMENT_TITLES[segment.name], cells, "Art. 250", status)
    for code, item in (
        ("R0300", "mcr_linear"),
        ("R0310", "scr"),
        ("R0320", "mcr_upper"),
        ("R0330", "mcr_lower"),
        ("R0340", "mcr_combined"),
        ("R0350", "floor"),
        ("R0400", "mcr"),
    ):
        yield _item(results, code, item, "C0070")
