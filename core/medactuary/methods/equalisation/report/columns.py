"""The columns that several tables share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from medactuary.analysis import Column, Format, Ints

YEAR = Column("year", "Year", Format.TEXT)
INSURER = Column("insurer", "Insurer", Format.TEXT)
SCHEME = Column("scheme", "Scheme", Format.TEXT)
CLASS = Column("class", "Class", Format.TEXT)
EXPOSURE = Column("exposure", "Exposure", help="Person-years.")
BENEFITS = Column("benefits", "Benefits", Format.MONEY)


def labelled(labels: Sequence[str], codes: Ints | Sequence[int]) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(np.asarray(codes), pd.Index(labels), ordered=True)
