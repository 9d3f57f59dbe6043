"""The words that mark a total or a note, in the languages of common files."""

import re

_TOTAL = (
    r"(?:(?:grand|sub|overall|running)[- ]?)?totals?|sum|totaal|subtotaal|eindtotaal|(?:sub)?totale|"
    r"summe|gesamt|"
    r"insgesamt|gesamt(?:summe|ergebnis)|zwischensumme|sous[- ]total|total (?:général|general|geral)|"
    r"celkem|razem|"
    r"totalt|i alt|итого|всего"
)
_ONLY_TOTAL = re.compile(rf"\W*(?:{_TOTAL})\W*(?:\(.*\))?", re.IGNORECASE)
_WITH_TOTAL = re.compile(
    rf"\W*(?:{_TOTAL})\b\W*(?:(?:for|of) )?(.+)|(.+?)\W+(?:{_TOTAL}|ergebnis)\W*", re.IGNORECASE
)
_HINTS = ("tota", "sum", "gesamt", "ergebnis", "celkem", "razem", "i alt", "итого", "всего")
TOTAL_HINT = f"(?i){'|'.join(_HINTS)}"
_NOTE = re.compile(
    r"(?:sources?|notes?|n\.?b\.?|quelle|bron|fonte|fuente|remarks?|legend)\s*[:.]|©|[*†¹²³#]+\s|"
    r"\(?[0-9a-z]\)\s|"
    r"\(?[0-9]+ rows|end of (?:report|file)",
    re.IGNORECASE,
)


def hints_at_total(text: str) -> bool:
    """A quick test that every total passes."""
    return any(map(text.lower().__contains__, _HINTS))


def is_total(value: object) -> bool:
    """'Total' and 'Grand total:', but not 'Total Care Ltd'."""
    return isinstance(value, str) and hints_at_total(value) and bool(_ONLY_TOTAL.fullmatch(value))


def totalled(value: object) -> str:
    """What 'North Total' or 'Total Care Ltd' would be the total of, if it were one."""
    match = _WITH_TOTAL.fullmatch(value) if isinstance(value, str) and hints_at_total(value) else None
    return match[1] or match[2] if match else ""


def starts_a_note(text: str) -> bool:
    return bool(_NOTE.match(text))
