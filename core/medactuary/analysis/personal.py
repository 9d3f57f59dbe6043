"""Values of single people inside sentences. They are marked where they are made, never searched for."""

import re

WITHHELD = "[withheld]"
# Unicode keeps these two for a program's own use, so they are in no user's text.
_OPENS, _CLOSES = "\ufdd0", "\ufdd1"
_MARKED = re.compile(f"{_OPENS}[^{_CLOSES}]*{_CLOSES}")


def personal(text: object) -> str:
    """An id, amount or date of one person, for the sentence of a headline, check, notice or note."""
    return f"{_OPENS}{unmarked(str(text))}{_CLOSES}"


def unmarked(text: str) -> str:
    return text.replace(_OPENS, "").replace(_CLOSES, "")


def split_marks(item: object, sentence: str) -> None:
    """Leave a frozen item's sentence whole, and put it in `public` with the personal values withheld."""
    text = getattr(item, sentence)
    if _OPENS in text:
        object.__setattr__(item, "public", unmarked(_MARKED.sub(WITHHELD, text)))
        object.__setattr__(item, sentence, unmarked(text))
