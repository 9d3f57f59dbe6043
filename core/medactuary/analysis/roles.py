"""How a method declares the tables it reads. Mapping, checks, templates and help all follow from this."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


class Kind(StrEnum):
    LABEL = "label"  # text; an ordered Categorical in natural order
    PERIOD = "period"  # text; an ordered Categorical in time order, with a Timeline
    DATE = "date"  # datetime64[s] at midnight; NaT for a blank
    NUMBER = "number"  # float64
    FLAG = "flag"  # pandas' nullable boolean
    EITHER = "either"  # NUMBER if the column holds numbers, else LABEL


@dataclass(frozen=True)
class Role:
    """One thing that a column can stand for."""

    name: str
    kind: Kind
    help: str
    required: bool = True
    synonyms: tuple[str, ...] = ()
    # Takes several columns; every column that matches a synonym is guessed.
    many: bool = False
    # The synonyms that a template offers as columns in place of the role's own name.
    usual: tuple[str, ...] = ()
    # What a blank cell means, in the user's words ("no cap"); it then arrives as a missing value.
    # Without this, a blank number is an error and a blank label or period leaves its row out, with a notice.
    blank: str = ""
    minimum: float | None = None
    maximum: float | None = None
    # When rows are added up, this number is averaged with the named role as weight instead of summed.
    weighted_by: str = ""
    # An id that ties rows together, such as a member, family or claim. NULL and the like are no such id.
    key: bool = False
    # A number that may be given in several columns, which are then added up.
    adds: bool = False
    # A fraction that people write as a percentage.
    share: bool = False
    # A DATE that is read as a PERIOD if its column holds years, months or 1, 2, 3. It then has a Timeline.
    or_period: bool = False

    @property
    def takes_percent(self) -> bool:
        return self.share or (self.maximum is not None and self.maximum <= 2)


@dataclass(frozen=True)
class InputTable:
    """One table that a method reads."""

    name: str
    title: str
    help: str
    roles: tuple[Role, ...]
    required: bool = True
    # Rows that agree in every label and period are kept apart, added up with a notice, or refused.
    repeats: Literal["keep", "add", "refuse"] = "keep"
    # The roles that make a row a repeat, where that is not every label and period.
    key: tuple[str, ...] = ()
    # Optional roles of which exactly one must be mapped.
    one_of: tuple[str, ...] = ()
    # Rows about single people, which a filing may leave out.
    member_level: bool = False
    # Each row is one whole claim or episode, so copies of a row and a claim's several lines are faults.
    whole_claims: bool = False
    # The rows are those of one year.
    one_year: bool = False
    # Every column is meant to act, so one that is not used gets a warning.
    terms: bool = False

    def is_summed(self, role: Role) -> bool:
        """Whether a role is an amount or an exposure, rather than a limit, a factor or the like."""
        weighs = any(other.weighted_by == role.name for other in self.roles)
        amount = role.required or role.adds or weighs or role.name in self.one_of
        return role.kind is Kind.NUMBER and amount and not (role.weighted_by or role.share)

    def role(self, name: str) -> Role:
        return {role.name: role for role in self.roles}[name]
