"""Mathematics that two methods share, and the few words of `analysis` that a method's model may use."""

from medactuary.analysis.arithmetic import normal_quantile, places, ratio, thinned
from medactuary.analysis.arrays import Bools, Floats, Ints, batches, looked_up
from medactuary.analysis.parallel import in_batches, thread_count
from medactuary.analysis.progress import Progress, portion, silent

__all__ = [
    "Bools",
    "Floats",
    "Ints",
    "Progress",
    "batches",
    "in_batches",
    "looked_up",
    "normal_quantile",
    "places",
    "portion",
    "ratio",
    "silent",
    "thinned",
    "thread_count",
]
