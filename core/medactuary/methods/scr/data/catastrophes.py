"""The tables of accidents and of a pandemic."""

from collections.abc import Iterator

from medactuary.analysis import CheckedTable, Format, Notice, show
from medactuary.methods.scr.data.cells import Row, plain, rows_of
from medactuary.methods.scr.data.linked import Linked
from medactuary.methods.scr.model.insurer import CARE, EVENTS, Accident, Outbreak
from medactuary.regulation.rule_sets import RuleSet

_SCENARIOS = {"mass": ("mass accident",), "concentration": ("accident concentration",)}
# The countries of Annex XVI, which joins the smallest to a neighbour.
_COUNTRIES = {
    "AT": "Austria", "BE": "Belgium", "BG": "Bulgaria", "CH": "Switzerland", "CY": "Cyprus",
    "CZ": "Czechia, Czech Republic", "DE": "Germany", "DK": "Denmark", "EE": "Estonia", "ES": "Spain",
    "FI": "Finland", "FR": "France, Monaco, MC, Andorra, AD", "GB": "United Kingdom, UK", "GR": "Greece, EL",
    "HR": "Croatia", "HU": "Hungary", "IE": "Ireland", "IS": "Iceland",
    "IT": "Italy, San Marino, SM, Vatican, VA", "LT": "Lithuania", "LU": "Luxembourg", "LV": "Latvia",
    "MT": "Malta", "NL": "Netherlands, The Netherlands", "NO": "Norway", "PL": "Poland", "PT": "Portugal",
    "RO": "Romania", "SE": "Sweden", "SI": "Slovenia", "SK": "Slovakia",
}  # fmt: skip
_CODES = {plain(name): code for code, names in _COUNTRIES.items() for name in (code, *names.split(","))}


def read_accidents(table: CheckedTable | None, rules: RuleSet) -> tuple[tuple[Accident, ...], list[Notice]]:
    accidents: dict[tuple[str, str], Accident] = {}
    notices = []
    for row in rows_of(table):
        scenario = row.choice("scenario", _SCENARIOS)
        country = _country(row)
        if (scenario, plain(country)) in accidents:
            remedy = (
                "Add them up." if scenario == "mass" else "Keep the building with the most insured persons."
            )
            text = f"The scenario {scenario} has two rows for '{country}'."
            raise row.refusal("country", "repeated-row", text, remedy)
        _require_figures(row, scenario)
        if scenario == "mass" and f"mass_accident_ratio.{country}" not in rules.constants:
            text = (
                f"'{country}' is not a country of Annex XVI, so it has no charge for a mass accident. If it "
                "should be one, write its two-letter code."
            )
            notices.append(Notice("country-unlisted", "warning", text, row.place("country")))
        benefits = tuple(row.get(event) for event in EVENTS)
        persons = None if scenario == "mass" else row["persons"]
        accidents[scenario, plain(country)] = Accident(country, benefits, row.get("recovery"), persons)
    return tuple(accidents.values()), notices


def read_outbreaks(
    table: CheckedTable | None, insured: Linked | None
) -> tuple[tuple[Outbreak, ...], list[Notice]]:
    """The one country without a number of persons gets those of Experience that no other country has."""
    rows = list(rows_of(table))
    blank = [row for row in rows if "persons" not in row]
    entered = sum(row.get("persons") for row in rows)
    rest, notices = 0.0, []
    if blank:
        if insured is None or len(blank) > 1 or insured.value <= entered:
            text = f"The number of persons in '{blank[-1]['country']}' is not given."
            remedy = "Fill it in. A link to Experience can fill one country, with those insured nowhere else."
            raise blank[-1].refusal("persons", "no-persons", text, remedy)
        rest = insured.value - entered
        text = f"The {show(rest, Format.COUNT)} persons in '{blank[0]['country']}' come from Experience."
        notices.append(Notice("insured-linked", "info", text, insured.place))
    elif insured and rows:
        notices.append(insured.overruled("the persons in a pandemic", entered))
    elif insured:
        notices.append(insured.unused("number insured", "a pandemic also needs its table of costs"))
    outbreaks = (
        Outbreak(row["country"], row.get("persons", rest), tuple(row.get(care) for care in CARE))
        for row in rows
    )
    return tuple(outbreaks), notices


def countries_left_out(
    pandemic: CheckedTable | None, accidents: tuple[Accident, ...], rules: RuleSet
) -> Iterator[Notice]:
    """People with medical cover in a country can also be in a mass accident there."""
    covered = {accident.country for accident in accidents if accident.persons is None}
    if not covered:  # the whole risk is then shown as not entered
        return
    for row in rows_of(pandemic):
        country = _country(row)
        if country not in covered and f"mass_accident_ratio.{country}" in rules.constants:
            text = f"'{row['country']}' has insured persons in a pandemic, but no row for a mass accident."
            yield Notice("country-left-out", "warning", text, row.place("country"))


def _country(row: Row) -> str:
    return _CODES.get(plain(row["country"]), row["country"])


def _require_figures(row: Row, scenario: str) -> None:
    if not any(event in row for event in EVENTS):
        remedy = f"Enter at least one of {', '.join(EVENTS)}."
        raise row.refusal(EVENTS[-1], "no-benefits", "This accident has no benefits.", remedy)
    if scenario == "mass" and row.get("persons"):
        text = "A mass accident has a number of persons, so its benefits could be totals or averages."
        remedy = "Give the total benefits of all insured residents, and leave the persons blank."
        raise row.refusal("persons", "mass-persons", text, remedy)
    if scenario == "concentration" and "persons" not in row:
        text = "An accident concentration has no number of persons."
        raise row.refusal("persons", "no-persons", text, "Give the most insured persons in one building.")
