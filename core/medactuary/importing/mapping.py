"""Which column stands for which role."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from medactuary.analysis import InputError, InputTable, Notice, Place, Role, listed
from medactuary.importing.cells import name_key

_UNIT = re.compile(r"\s*(\(.*\)|\[.*\])$")
_SUM_OF = re.compile(r"^(?:sum of|summe von|som van|somme de|suma de|soma de|somma di) ", re.IGNORECASE)
_COPY = re.compile(r" \([0-9]+\)$")


@dataclass
class Mapped:
    headers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    notices: list[Notice] = field(default_factory=list)
    problem: InputError | None = None


def role_keys(role: Role) -> list[str]:
    return [name_key(name) for name in (role.name, *role.synonyms)]


def find_column(headers: Sequence[str], name: str, place: Place) -> int:
    """By its exact header, or else in any case and spacing, as long as only one column answers to it."""
    if name in headers:
        return headers.index(name)
    for key in (str.casefold, name_key):
        if len(found := [at for at, header in enumerate(headers) if key(header) == key(name)]) == 1:
            return found[0]
    raise InputError("unknown-column", f"There is no column '{name}'.", _choices(headers), place)


def map_roles(
    spec: InputTable,
    headers: Sequence[str],
    chosen: Mapping[str, tuple[str, ...]],
    place: Place = Place(),  # noqa: B008
    is_empty: Callable[[int], bool] = lambda column: False,
) -> Mapped:
    """Choices first, then the columns named like a role, then synonyms."""
    mapped = Mapped(dict(chosen))
    roles = {role.name: role for role in spec.roles}
    for name, wanted in chosen.items():
        try:
            if name not in roles:
                raise InputError(
                    "unknown-role",
                    f"There is no role '{name}'.",
                    f"The roles are {listed(roles, 12)}.",
                    place,
                )
            wanted = _rejoined(wanted, headers)
            found = tuple(dict.fromkeys(headers[find_column(headers, header, place)] for header in wanted))
            if len(found) > 1 and not (roles[name].many or roles[name].adds):
                text = f"The role {name} takes one column, not {listed(found)}."
                whole = " and ".join(found)
                remedy = f"Choose the column '{whole}'." if whole in headers else "Choose one of them."
                raise InputError("several-columns", text, remedy, place)
            mapped.headers[name] = found
        except InputError as problem:
            mapped.problem = mapped.problem or problem
    exact = [name_key(_COPY.sub("", header)) for header in headers]
    loose = [name_key(_SUM_OF.sub("", _UNIT.sub("", header))) for header in headers]
    for by_name in (True, False):
        for role in spec.roles:
            rival = role.name in spec.one_of and any(mapped.headers.get(name) for name in spec.one_of)
            if role.name in mapped.headers or rival:
                continue
            taken = {header for found in mapped.headers.values() for header in found}
            keys = role_keys(role)[: 1 if by_name else None]
            matches = {
                at: (exact[at] not in keys, keys.index(exact[at] if exact[at] in keys else loose[at]))
                for at, header in enumerate(headers)
                if header not in taken and (exact[at] in keys or (not by_name and loose[at] in keys))
            }
            # The unfilled columns of a template are not meant.
            matches = {at: rank for at, rank in matches.items() if role.required or not is_empty(at)}
            if matches:
                _take(mapped, role, {headers[at]: rank for at, rank in matches.items()}, by_name, place)
    mapped.headers = {name: mapped.headers[name] for name in (*roles, *chosen) if name in mapped.headers}
    if guesses := [f"{name} from {listed(mapped.headers[name])}" for name in roles if name in mapped.guessed]:
        mapped.notices.insert(
            0, Notice("columns-guessed", "info", f"Read by their headers: {'; '.join(guesses)}.", place)
        )
    mapped.problem = mapped.problem or _missing(spec, mapped.headers, headers, place)
    return mapped


def _rejoined(parts: Sequence[str], headers: Sequence[str]) -> tuple[str, ...]:
    """A header such as 'Paid, net' arrives from a list with commas as two parts."""
    with_commas = {header.casefold().replace(" ", "") for header in headers if "," in header}
    for end in range(len(parts), 1, -1):
        if ",".join(parts[:end]).casefold().replace(" ", "") in with_commas:
            return (", ".join(parts[:end]), *_rejoined(parts[end:], headers))
    return (parts[0], *_rejoined(parts[1:], headers)) if parts and with_commas else tuple(parts)


def _take(
    mapped: Mapped, role: Role, ranks: Mapping[str, tuple[bool, int]], by_name: bool, place: Place
) -> None:
    best = [header for header, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1 and not role.many:
        text = f"The columns {listed(best)} are all named like {role.name}."
        remedy = f"Choose one in the import view (--map {role.name}=COLUMN)."
        mapped.problem = mapped.problem or InputError("ambiguous-column", text, remedy, place)
        return
    mapped.headers[role.name] = tuple(sorted(ranks, key=ranks.__getitem__) if role.many else best)
    if not by_name:
        mapped.guessed.add(role.name)
    if not role.many and (others := [header for header in ranks if header not in best]):
        text = (
            f"{role.name.capitalize()} is read from '{best[0]}', but {listed(others)} would fit too. "
            "Check the choice."
        )
        mapped.notices.append(Notice("column-in-doubt", "warning", text, place))


def _missing(
    spec: InputTable, mapping: Mapping[str, tuple[str, ...]], headers: Sequence[str], place: Place
) -> InputError | None:
    missing = [role.name for role in spec.roles if role.required and not mapping.get(role.name)]
    rivals = [name for name in spec.one_of if mapping.get(name)]
    if len(rivals) > 1:
        text = f"Only one of {' and '.join(rivals)} can have a column."
        return InputError("rival-roles", text, f"Leave one unmapped (--map {rivals[-1]}=).", place)
    if spec.one_of and not rivals:
        missing.append(" or ".join(spec.one_of))
    if not missing:
        return None
    remedy = f"Choose it in the import view (--map {missing[0].split()[0]}=COLUMN). {_choices(headers)}"
    return InputError("unmapped-role", f"No column was found for {', '.join(missing)}.", remedy, place)


def _choices(headers: Sequence[str]) -> str:
    return f"The columns are {listed(headers, 12)}."
