"""Whether the figures are complete, in one unit, by the law's constants, and covered."""

from collections.abc import Iterator

from medactuary.analysis import Check, Fix, counted, listed, show_money
from medactuary.methods.scr.data.gaps import OPERATIONAL, State
from medactuary.methods.scr.report.names import in_a_sentence, joined_words, title_of
from medactuary.methods.scr.report.results import Results
from medactuary.regulation.constants import family_of, meaning_of

# What a health insurer seldom has, with the option that says so and a word for the button.
_USUALLY_NONE = {
    "slt_health": ("slt_health", "SLT"),
    "life": ("life", "life"),
    "non_life": ("non_life", "non-life"),
    "intangible": ("intangible_assets", "intangibles"),
}
_FIGURES_OF = {
    "interest": ("interest_up", "interest_down"),
    "type2": ("other_receivables",),
    "operational": OPERATIONAL,
    "pandemic": ("pandemic_income",),
}
_NON_LIFE_FLOOR = 2_700_000


def checks(results: Results) -> Iterator[Check]:
    yield _scr_complete(results)
    yield _mcr_complete(results)
    yield _other_business(results)
    yield _units(results)
    yield _sources(results)
    if results.overrides:
        yield _overrides(results)
    yield _covered(results)


def _scr_complete(results: Results) -> Check:
    code, title, risks = "scr-complete", "Completeness of the SCR", results.gaps.risks
    if not risks:
        return Check(code, title, "pass", "Every risk is entered, or does not arise.")
    absent = [in_a_sentence(title_of(risk)) for risk in risks if not results.has(risk)]
    sentences = [f"Not entered: {joined_words(absent)}."] if absent else []
    sentences += [f"{title_of(risk)} lacks {_lacking(results, risk)}." for risk in risks if results.has(risk)]
    sentences.append("Where there is no such risk, enter 0 or tick it under 'Risks that do not arise'.")
    seldom = dict(_USUALLY_NONE[risk] for risk in _USUALLY_NONE if risk in risks)
    label = f"No {joined_words(list(seldom.values()), 'or')}"
    fix = Fix.of(label, **dict.fromkeys(seldom, "0")) if seldom else None
    advice = f"The SCR is incomplete and may be too low: {counted(len(risks), 'risk')} still to enter."
    return Check(code, title, "caution", " ".join(sentences), advice, fix)


def _lacking(results: Results, risk: str) -> str:
    if risk == "premium_reserve":
        return f"the provision of {joined_words(list(results.data.written.unprovided))}"
    if risk == "lapse":
        return "its table of policy groups"
    blank = [results.labels[name] for name in _FIGURES_OF[risk] if name not in results.entered]
    return listed(blank) if blank else "its table of medical costs"


def _mcr_complete(results: Results) -> Check:
    code, title = "mcr-complete", "Completeness of the MCR"
    rows = results.data.written.rows
    stand_ins = {
        "best_estimate": "the provision stands in for the best estimate",
        "written": "the earned premium stands in for the written one",
    }
    sentences = [
        f"For {joined_words(blank)}, {words}."
        for role, words in stand_ins.items()
        if (blank := [name for name, row in rows.items() if role not in row])
    ]
    wanted, fix = ["each segment's best estimate and written premium"] if sentences else [], None
    if not results.has("floor"):
        sentences.append("The absolute floor is not entered.")
        wanted.append("the absolute floor")
        fix = Fix.of(f"Use the floor of EUR {_NON_LIFE_FLOOR:,}", floor=str(_NON_LIFE_FLOOR))
    if not sentences:
        return Check(
            code, title, "pass", "Best estimates, written premiums and the absolute floor are entered."
        )
    return Check(
        code, title, "caution", " ".join(sentences), f"For the MCR, enter {', and '.join(wanted)}.", fix
    )


def _other_business(results: Results) -> Check:
    code, title = "other-business", "Business other than NSLT health"
    found = [risk for risk in ("slt_health", "life", "non_life") if results.entered[risk]]
    if not found:
        return Check(code, title, "pass", "No capital is entered for SLT health, life or non-life business.")
    left_out = "the MCR" if found == ["non_life"] else "operational risk and the MCR"
    text = (
        f"Capital is entered for {joined_words([in_a_sentence(title_of(risk)) for risk in found])}. Such "
        f"business has further terms in {left_out}, which are not calculated here."
    )
    advice = f"Add the terms for business other than NSLT health to {left_out} before filing."
    return Check(code, title, "caution", text, advice)


def _units(results: Results) -> Check:
    code, title = "units", "Units of the amounts"
    if not results.unit_doubts:
        return Check(code, title, "pass", "No amount is out of all proportion to premiums and provisions.")
    text = f"Out of proportion to the rest: {counted(len(results.unit_doubts), 'amount')}. See the warnings."
    return Check(code, title, "caution", text, "Check that all amounts are in the same unit.")


def _sources(results: Results) -> Check:
    code, title = "one-source", "Sources of the constants"
    if not results.unconfirmed:
        return Check(
            code, title, "pass", "No constant that moves this result is marked as resting on one source."
        )
    families = [
        f"{in_a_sentence(meaning_of(family).title)} ({meaning_of(family).article})"
        for family in dict.fromkeys(map(family_of, results.unconfirmed))
    ]
    text = (
        f"These move the result and rest on one secondary source: {'; '.join(families)}. The table of "
        "constants marks each value, and the table of overrides can replace it."
    )
    advice = "Confirm the constants that rest on one source."
    if any(name.startswith("mcr_") for name in results.unconfirmed):
        advice = (
            f"The MCR of {results.rules.name} is provisional: confirm the constants that rest on one source."
        )
    return Check(code, title, "caution", text, advice)


def _overrides(results: Results) -> Check:
    changes = [
        f"{name} from {each.published:g} to {each.value:g}" for name, each in results.overrides.items()
    ]
    text = f"Overridden in {results.rules.name}: {joined_words(changes)}."
    advice = f"With {counted(len(changes), 'constant')} overridden, say so wherever the figures are used."
    return Check("overrides", "Overridden constants", "caution", text, advice)


def _covered(results: Results) -> Check:
    code, title, capital = "covered", "Cover by own funds", results.capital
    if not results.has("eligible_for_scr"):
        advice = f"Enter '{results.labels['tier1_unrestricted']}' to get the ratios."
        return Check(code, title, "caution", "Own funds are not entered.", advice)
    surplus = {name.upper(): capital[f"eligible_for_{name}"] - capital[name] for name in ("scr", "mcr")}
    sides = [
        f"{show_money(abs(amount))} {'short of' if amount < 0 else 'above'} the {name}"
        for name, amount in surplus.items()
    ]
    text = f"Eligible own funds are {joined_words(sides)}."
    complete = results.gaps.states["mcr"] is State.COMPLETE  # the MCR rests on the SCR
    if not complete:
        text += " That is for what is entered so far."
    if short := [f"the {name}" for name, amount in surplus.items() if amount < 0]:
        advice = f"Own funds do not cover {' or '.join(short)}: if that stands, the supervisor must be told."
        return Check(code, title, "caution", text, advice)
    if not complete:
        return Check(code, title, "caution", text, "Do not file the ratios yet.")
    return Check(code, title, "pass", text)
