"""A scenario's values between the form, which is in the user's locale and in percentages, and stored text."""

from collections.abc import Sequence

from medactuary.analysis import InputError, Option
from medactuary.workspace.varying import Lever
from medactuary_desktop.entry import exact, typed_number
from medactuary_desktop.tab.option_fields import items_of, understood, worded

_BLANK = "blank"
_TIMES = ("*", "×", "x")
# Between the values of an option that is itself a list.
_OR = "|"


def choices_of(option: Option) -> dict[str, str]:
    """The words for each stored value; none if values are typed."""
    if option.many:
        return {}
    return {"yes": "Yes", "no": "No"} if option.type is bool else dict(option.choices)


def stored(lever: Lever, text: str) -> str:
    """One value. `*1.1` scales the base."""
    text = text.strip()
    if lever.numeric and text.startswith(_TIMES):
        if (factor := typed_number(text[1:])) is None or factor < 0:
            remedy = f"Write *{exact(1.1)} for a tenth more."
            raise InputError("bad-scenario", f"{lever.label} cannot be scaled by '{text}'.", remedy)
        return f"*{factor!r}"
    return lever.option.text(understood(lever.option, "" if text.casefold() == _BLANK else text))


def all_stored(lever: Lever, text: str) -> tuple[str, ...]:
    parts = text.split(_OR) if lever.option.many else items_of(text) if lever.numeric else text.split(";")
    return tuple(dict.fromkeys(stored(lever, part) for part in parts if part.strip()))


def shown(lever: Lever, values: Sequence[str]) -> str:
    def one(text: str) -> str:
        try:
            factor = lever.factor(text)
            return (
                (worded(lever.option, lever.option.parse(text)) or _BLANK)
                if factor is None
                else f"*{exact(factor)}"
            )
        except InputError:  # from a workbook; the run says what is wrong with it
            return text

    return (f" {_OR} " if lever.option.many else "; ").join(map(one, values))


def hint(lever: Lever, *, several: bool) -> str:
    now = f"Now {shown(lever, [lever.base])}. " if lever.base else ""
    if lever.option.many:
        return f"{now}Lists, with {_OR} between them" if several else now
    scaling = f"*{exact(1.1)} is a tenth more" if lever.numeric else ""
    return f"{now}Values with ; between them. {scaling}" if several else f"{now}{scaling}"
