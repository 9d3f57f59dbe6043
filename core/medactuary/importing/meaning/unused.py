"""The columns that have no role, and the credits that they may mark."""

import numpy as np

from medactuary.analysis import Bools, Ints, Notice, counted, listed
from medactuary.importing.checks.reader import Reader
from medactuary.importing.meaning.names import COMPLETION, CREDIT_AMOUNT, REMARK, REVERSAL, SIGN, is_named
from medactuary.importing.recipe import join_list

_CREDITS = frozenset(
    {"credit", "credit note", "credit memo", "reversal", "reversed", "void", "voided", "refund", "storno"}
    | {"haben", "gutschrift", "crédit", "credito", "crédito"}
)
# Each is a credit only beside its debit, or under a header that speaks of both.
_PAIRS = {"c": "d", "cr": "dr", "h": "s", "-": "+", "-1": "1"}
_YES = frozenset({"1", "y", "yes", "true", "t", "x", "r", "j", "ja"})
_MOST_MARKS = 12


def name_unused(reader: Reader, rows: Ints) -> None:
    chosen = set(map(reader.find, reader.recipe.columns()))
    idle = [at for at in reader.unused if at not in chosen and reader.coded(at).filled.any()]
    terms = [at for at in idle if reader.spec.terms and not is_named(reader.header(at), REMARK)]
    if terms:
        free = [role.name for role in reader.spec.roles if not reader.recipe.mapping.get(role.name)]
        text = f"No term is read from {listed(map(reader.header, terms), 50)}, so the result goes without."
        if free:
            text += f" Choose its role if it is one of {', '.join(free)} (--map ROLE=COLUMN)."
        reader.note("unused-terms", "warning", text, rows[0], terms[0])
    if others := [reader.header(at) for at in idle if at not in terms]:
        reader.notices.append(
            Notice("unused-columns", "info", f"Not used: {listed(others, 12)}.", reader.whole)
        )


def question_completion(reader: Reader, rows: Ints) -> None:
    """A column that says that some periods are not fully paid."""
    if reader.spec.member_level or reader.recipe.mapping.get("completion"):
        return
    has_role = any(role.name == "completion" for role in reader.spec.roles)
    for column in (column for column in reader.unused if is_named(reader.header(column), COMPLETION)):
        header, values = reader.header(column), reader.numbers(column).values[rows]
        if (short := ~np.isnan(values) & ~np.isin(values, (0, 1, 100))).any():
            text = f"'{header}' suggests that claims are not all paid yet, but it is not used."
            text += " Complete the amounts first, or leave the latest periods out." * (not has_role)
            factors = has_role and "complet" in header.lower()
            fix = (
                reader.fix("Use it as the completion", **{"map.completion": join_list([header])})
                if factors
                else None
            )
            reader.note("unused-completion", "warning", text, rows[short.argmax()], column, fix)


def question_credits(reader: Reader, rows: Ints) -> None:
    amounts = [use for use in reader.uses if use.role.adds]
    if not amounts:
        return
    ruled = {reader.find(rule.column) for rule in reader.recipe.rules if rule.kind == "credit"}
    values, kept = reader.numbers(amounts[0].column).values, reader.mask(rows)
    for column in (column for column in reader.unused if column not in ruled):
        header = reader.header(column)
        if marks := _credit_marks(reader, column, rows):
            marked = kept & reader.coded(column).named(marks)
            # Credits that carry their sign already are in order.
            if (positive := marked & (values > 0)).sum() > (marked & (values < 0)).sum():
                text = (
                    f"{counted(int(positive.sum()), 'row')} with {listed(marks)} in '{header}' "
                    "seem to be credits or reversals, but their amounts are positive and count as costs."
                )
                fix = reader.adding("Count them as negative", f"credit.{header}", *marks)
                reader.note("credits-as-costs", "warning", text, int(positive.argmax()), column, fix)
        elif is_named(header, CREDIT_AMOUNT) and (stated := _nonzero(reader, column) & kept).any():
            role = amounts[0].role.name
            text = f"'{header}' seems to hold credits, which are not taken off the {role}."
            both = join_list([*reader.recipe.mapping[role], header])
            fix = reader.fix("Take them off", **{f"map.{role}": both, f"credit.{header}": "0.."})
            reader.note("credits-as-costs", "warning", text, int(stated.argmax()), column, fix)


def _nonzero(reader: Reader, column: int) -> Bools:
    return np.nan_to_num(reader.numbers(column).values) != 0


def _credit_marks(reader: Reader, column: int, rows: Ints) -> list[str]:
    coded, header = reader.coded(column), reader.header(column)
    if len(coded.values) > _MOST_MARKS or len(np.unique(coded.numbers[rows[:1000]])) > _MOST_MARKS:
        return []
    labels = reader.labels(column).taken(rows)
    marks = {text.casefold(): text for text in labels.texts[labels.present()[: _MOST_MARKS + 1]].tolist()}
    found = set(_CREDITS)
    if is_named(header, SIGN):
        found |= _PAIRS.keys()
    else:
        found |= {credit for credit in ("c", "cr", "-") if marks.keys() == {credit, _PAIRS[credit]}}
    if is_named(header, REVERSAL) and len(marks) <= 2:
        found |= _YES
    return [text for key, text in marks.items() if key in found]
