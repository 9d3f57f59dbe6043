"""The table of type 1 exposures."""

from medactuary.analysis import CheckedTable, Notice, listed
from medactuary.methods.scr.data.cells import Row, plain, rows_of
from medactuary.methods.scr.model.insurer import Exposure

_CATEGORIES = {
    "bank": (),
    "equivalent": ("equivalent regime",),
    "sovereign": ("central bank", "government"),
    "mcr-breached": (),
    "other": (),
}
# These settle the probability of default, whatever the rating.
_OVERRULING = ("sovereign", "mcr-breached")
_AMOUNTS = ("cash", "recoverables", "risk_mitigation", "other_loss")


def read_exposures(table: CheckedTable | None) -> tuple[tuple[Exposure, ...], list[Notice]]:
    rows = list(rows_of(table))
    names: dict[str, str] = {}
    exposures = tuple(_exposure(row, names.setdefault(plain(row["name"]), row["name"])) for row in rows)
    notices = []
    standing = ("quality_step", "solvency_ratio", "category")
    if unknown := [row for row in rows if not any(role in row for role in standing)]:
        text = (
            f"The highest probability of default is used for {listed(row['name'] for row in unknown)}. "
            "Give a credit quality step, a solvency ratio or a category."
        )
        notices.append(Notice("unrated", "warning", text, unknown[0].place("quality_step")))
    if idle := [
        row
        for row in rows
        if row.get("collateral") and not row.get("recoverables") + row.get("risk_mitigation")
    ]:
        text = "Collateral is set against reinsurance in its own row only, so this amount has no effect."
        notices.append(Notice("collateral-unused", "warning", text, idle[0].place("collateral")))
    return exposures, notices


def _exposure(row: Row, name: str) -> Exposure:
    if not any(role in row for role in _AMOUNTS):
        remedy = f"Enter at least one of {', '.join(_AMOUNTS)}."
        raise row.refusal("cash", "no-exposure", f"Nothing is entered as owed by '{name}'.", remedy)
    if row.get("quality_step") % 1:
        text = f"The credit quality step {row['quality_step']:g} is not a whole number."
        raise row.refusal("quality_step", "quality-step", text, "Write a step from 0 to 6.")
    category = row.choice("category", _CATEGORIES) if "category" in row else "other"
    rated = "quality_step" in row and category not in _OVERRULING
    by_ratio = "solvency_ratio" in row and not rated and category not in _OVERRULING
    if by_ratio and category in ("bank", "equivalent"):
        text = (
            f"'{name}' has the category {category} and a solvency ratio, which is for Solvency II insurers."
        )
        raise row.refusal("solvency_ratio", "two-standings", text, "Leave one of the two blank.")
    return Exposure(
        name=name,
        cash=row.get("cash"),
        recoverables=row.get("recoverables"),
        risk_mitigation=row.get("risk_mitigation"),
        collateral=row.get("collateral"),
        collateral_in_full=bool(row.get("collateral_in_full")),
        other_loss=row.get("other_loss"),
        step=int(row["quality_step"]) if rated else None,
        solvency_ratio=row["solvency_ratio"] if by_ratio else None,
        category=None if rated or by_ratio else category,
    )
