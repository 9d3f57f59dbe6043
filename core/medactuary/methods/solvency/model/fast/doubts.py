"""Why the fast engine may not vouch for its answer."""

from enum import Enum, auto


class Doubt(Enum):
    SELDOM_PAYS = auto()
    NO_SPREAD = auto()
    UNLIKE_FAMILIES = auto()
    NOT_SMOOTH = auto()
    LOST_VARIANCE = auto()
    MISSED_MOMENTS = auto()
    SHARP_BEND = auto()
    MANY_DIRECTIONS = auto()
    SMALL_AND_UNCERTAIN = auto()
    FEW_LARGE_DONORS = auto()


class Inaccurate(Exception):
    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt.name)
        self.doubt = doubt
