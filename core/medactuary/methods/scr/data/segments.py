"""The table of segments: volumes, equalisation and adverse development cover."""

from collections.abc import Iterator
from dataclasses import dataclass

from medactuary.analysis import CheckedTable, InputError, Notice, show_money
from medactuary.methods.scr.data.cells import Row, rows_of
from medactuary.methods.scr.data.linked import Linked
from medactuary.methods.scr.model.health import highest_attachment
from medactuary.methods.scr.model.insurer import DevelopmentCover, Segment
from medactuary.regulation.premium_reserve import equalised
from medactuary.regulation.rule_sets import MEDICAL_EXPENSE, RuleSet

SPELLINGS = {
    "medical-expense": ("medical", "medical expenses", "medical expense insurance"),
    "income-protection": ("income", "income protection insurance"),
    "workers-compensation": ("workers comp", "workers compensation insurance"),
    "non-proportional": ("non-proportional health", "non-proportional health reinsurance"),
}
_COVER = ("cover_reserve", "cover_attachment", "cover_size")
_RISKS = ("premium", "reserve")
# Of Annex III.
_REGIONS = 18
# Written and earned premiums of a steady book differ by less than this.
_SHRINKING = 1.05


@dataclass(frozen=True, eq=False)
class SegmentTable:
    segments: tuple[Segment, ...]
    # By segment, in the same order.
    rows: dict[str, Row]
    # The segments without a claims provision, entered or linked.
    unprovided: tuple[str, ...]
    notices: tuple[Notice, ...]

    @property
    def mcr_assumed(self) -> bool:
        return any("best_estimate" not in row or "written" not in row for row in self.rows.values())


def read_segments(table: CheckedTable, rules: RuleSet, linked: Linked | None) -> SegmentTable:
    rows: dict[str, Row] = {}
    for row in rows_of(table):
        name = row.choice("segment", SPELLINGS)
        if rows.setdefault(name, row) is not row:
            raise row.refusal("segment", "repeated-row", f"The segment {name} has two rows.", "Add them up.")
    rows = {name: rows[name] for name in SPELLINGS if name in rows}
    provisions = {name: row["provision"] for name, row in rows.items() if "provision" in row}
    notices = [_link_notice(linked, rows)] if linked else []
    if linked and MEDICAL_EXPENSE in rows:
        provisions.setdefault(MEDICAL_EXPENSE, max(linked.value, 0.0))
    segments = tuple(_segment(name, row, provisions.get(name, 0.0), rules) for name, row in rows.items())
    if not any(segment.premium_volume + segment.provision for segment in segments):
        text = "Every premium and provision is 0, so there is no business to hold capital for."
        raise InputError("no-volume", text, "Enter a premium or a provision.", table.locate(0, "premium"))
    for segment in segments:
        notices += _notices(segment, rows[segment.name], rules)
    return SegmentTable(
        segments, rows, tuple(name for name in rows if name not in provisions), tuple(notices)
    )


def _segment(name: str, row: Row, provision: float, rules: RuleSet) -> Segment:
    if row.get("div", 1.0) < 1 / _REGIONS:
        text = f"With {_REGIONS} regions, geographical diversification cannot be below 1/{_REGIONS}."
        raise row.refusal("div", "low-div", text, "Write 1, or leave it blank, for business in one region.")
    if name == "non-proportional" and row.get("div", 1.0) != 1:
        text = "Non-proportional reinsurance gets no credit for geographical diversification (Annex III)."
        raise row.refusal("div", "div-not-allowed", text, "Write 1, or leave it blank.")
    return Segment(
        name=name,
        premium=row["premium"],
        last_premium=row.get("last_premium"),
        future_premium=row.get("future_premium"),
        provision=provision,
        div=row.get("div", 1.0),
        best_estimate=row.get("best_estimate", provision),
        written=row.get("written", row.get("last_premium", row["premium"])),
        cover=_cover(name, row, rules),
        equalisation=(
            row.get("equalisation_premium_sigma", None),
            row.get("equalisation_reserve_sigma", None),
        ),
    )


def _cover(name: str, row: Row, rules: RuleSet) -> DevelopmentCover | None:
    if not any(row.get(role) for role in (*_COVER, "cover_premium")):
        return None
    for role in _COVER:
        if role not in row or (role == "cover_reserve" and not row[role]):
            text = f"The adverse development cover of {name} has no {role}."
            raise row.refusal(role, "cover-incomplete", text, "Fill it in, or leave the whole cover blank.")
    reserve, attachment, size = (row[role] for role in _COVER)
    if rules["cover_recognised"] and attachment > highest_attachment(name, reserve, rules):
        remedy = "Correct the attachment, or leave the whole cover blank."
        raise row.refusal("cover_attachment", "cover-attachment", _too_high(name, reserve, rules), remedy)
    return DevelopmentCover(reserve, attachment, size, row.get("cover_share", 1.0), row.get("cover_premium"))


def _too_high(name: str, reserve: float, rules: RuleSet) -> str:
    return (
        f"The cover of {name} attaches above {show_money(highest_attachment(name, reserve, rules))}, the "
        "reserve plus one standard σ, so Article 148 does not recognise it."
    )


def _link_notice(linked: Linked, rows: dict[str, Row]) -> Notice:
    if MEDICAL_EXPENSE not in rows:
        return linked.unused("provision", "there is no row for medical expense")
    if "provision" in rows[MEDICAL_EXPENSE]:
        return linked.overruled("the provision of medical expense", rows[MEDICAL_EXPENSE]["provision"])
    if linked.value < 0:
        text = (
            f"The provision from Experience is {show_money(linked.value)}. The volume measure takes it as 0."
        )
        return Notice("provision-linked", "warning", text, linked.place)
    text = (
        f"The provision of medical expense, {show_money(linked.value)}, comes from Experience. It is not "
        "discounted, and has no handling expenses or reinsurance. Enter the net best estimate if it differs."
    )
    return Notice("provision-linked", "info", text, linked.place)


def _notices(segment: Segment, row: Row, rules: RuleSet) -> Iterator[Notice]:
    if "last_premium" not in row and segment.written > _SHRINKING * segment.premium:
        text = (
            f"Last year's written premium of {segment.name} is above next year's premium. Premium risk is on "
            "the larger of the two years' earned premiums, so enter last_premium."
        )
        yield Notice("last-premium", "warning", text, row.place("written"))
    for risk, given in zip(_RISKS, segment.equalisation, strict=True):
        used = equalised(rules, given, rules[f"{risk}_sigma.{segment.name}"])
        if given is not None and used != given:
            text = f"The σ for {risk} risk is outside what Article 149 allows, so {used:.3%} is used."
            yield Notice("equalisation-sigma", "warning", text, row.place(f"equalisation_{risk}_sigma"))
    if (cover := segment.cover) and not rules["cover_recognised"]:
        text = f"The adverse development cover of {segment.name} does not count under this rule set."
        if cover.attachment > highest_attachment(segment.name, cover.reserve, rules):
            text = _too_high(segment.name, cover.reserve, rules)
        yield Notice("cover-not-counted", "info", text, row.place("cover_size"))
    elif cover and cover.reserve < segment.provision / 1.25:
        text = (
            f"The cover of {segment.name} is on a reserve of {show_money(cover.reserve)}, but its factor is "
            f"applied to the whole provision of {show_money(segment.provision)}. That overstates the relief."
        )
        yield Notice("cover-partial", "warning", text, row.place("cover_reserve"))
