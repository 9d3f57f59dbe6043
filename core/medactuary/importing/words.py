"""The words that mark a total, a note or a missing value, in the languages of common files."""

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
# Each hint holds one of these bytes, and ids in hexadecimal hold none.
TOTAL_SIGNS = b"tTuUrRkK\xd0"
TOTAL_HINT = f"(?i){'|'.join(_HINTS)}"
_WHOLE = re.compile(
    r"(?:all|alle|tous|todos)\b.*|national|nationwide|overall|combined|market|industry|"
    r"united states|u\.?s\.?a?\.?",
    re.IGNORECASE,
)
_NOTE = re.compile(
    r"(?:sources?|notes?|n\.?b\.?|quelle|bron|fonte|fuente|remarks?|legend)\s*[:.]|©|[*†¹²³#]+\s|"
    r"\(?[0-9a-z]\)\s|"
    r"\(?[0-9]+ rows|end of (?:report|file)|completion time:",
    re.IGNORECASE,
)
# In lower case. What databases and statistics programs write for a missing value can be nobody's id.
DATABASE_BLANKS = frozenset(
    {"null", "(null)", "<null>", "[null]", "\\n", "nan", "<na>", "#null#", ".", "n/a"}
)
NO_VALUE = DATABASE_BLANKS | {"na", "n.a.", "n.a", "nat", "missing", "unknown", "(blank)", "not applicable"}
NONE = frozenset({"none", "(none)", "keine", "kein", "geen", "aucun", "aucune"})
DASHES = frozenset({"-", "--", "---", "–", "—", "nil", "?"})
NO_LIMIT = frozenset(
    {"unlimited", "no limit", "no cap", "no max", "no maximum", "uncapped", "unltd", "inf", "infinity", "∞"}
    | {"unbegrenzt", "onbeperkt", "illimité", "ilimitado"}
)
# What Excel heads the first column of a compact pivot table with, as `name_key` gives it.
ROW_LABELS = frozenset(
    {"rowlabels", "zeilenbeschriftungen", "rijlabels", "etiquettesdelignes", "etiquetasdefila"}
    | {"rotulosdelinha", "etichettediriga", "popiskyradku", "etykietywierszy", "radetiketter"}
)
NO_DATE = frozenset({"0000-00-00", "00.00.0000", "00/00/0000", "00000000"})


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


def names_a_whole(label: str) -> bool:
    """Such as 'All funds' or 'National'."""
    return bool(_WHOLE.fullmatch(label))


def starts_a_note(text: str) -> bool:
    return bool(_NOTE.match(text))
