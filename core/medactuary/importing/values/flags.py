"""Yes and no."""

import numpy as np

from medactuary.analysis import Floats
from medactuary.importing.values.labels import Labels

_YES = "1 yes y true t x ✓ ja j wahr waar oui o vrai si sí sì sim s verdadero verdadeiro ano tak"
_NO = "0 no n false f nein nee nej falsch onwaar non faux não nao falso ne nie"
_FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
# 'O' is oui beside 'N', but a slip for zero, or the opposite of a cross, anywhere else.
_ONLY_WITH_N = ("o", "s")


def read_flags(labels: Labels) -> Floats:
    """1 or 0; NaN for a blank or any other word."""
    words = [text.casefold() for text in labels.texts]
    unsure = () if "n" in words and not {"1", "x", "y"} & set(words) else _ONLY_WITH_N
    return np.array([*(np.nan if word in unsure else _FLAGS.get(word, np.nan) for word in words), np.nan])[
        labels.codes
    ]
