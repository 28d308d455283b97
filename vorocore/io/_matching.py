"""Which columns hold the sites, and under which convention."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vorocore.errors import InputError
from vorocore.io._decimals import is_number, is_numeric
from vorocore.io._formats import NATIVE, Convention
from vorocore.io._headers import heading, is_known, keys_of
from vorocore.io._table import Table

_COUNTERS = ("", "id", "fid", "index", "no", "nr", "number", "n", "label", "name", "featureid", "unnamed0")
_NAMES_SHOWN = 12


class Match(NamedTuple):
    convention: Convention
    columns: dict[str, int]
    constants: dict[str, str]


def column_list(table: Table) -> str:
    names = [reprlib.repr(name)[1:-1] for name in table.names()]
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more or "none"


def find_column(table: Table, name: str) -> int | None:
    """The column that a user means: by its name, as loosely as is unambiguous, or as column1, column2 ..."""
    names, key = table.names(), heading(name).whole
    for found in (
        [place for place, other in enumerate(names) if other == name],
        [place for place, other in enumerate(names) if other.casefold() == name.casefold()],
        [place for place, other in enumerate(names) if key and heading(other).whole == key],
        [place for place, other in enumerate(names) if key and heading(other).stem == key],
        [place for place in range(len(names)) if key == f"column{place + 1}"],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{name!r} could mean {' or '.join(names[place] for place in found[:5])}")
    return None


def need_column(table: Table, name: str, flag: str) -> int:
    if (column := find_column(table, name)) is None:
        raise InputError(f"{flag}: there is no column {name!r}; the columns are {column_list(table)}")
    return column


def matches(
    table: Table,
    conventions: Sequence[Convention],
    named: Mapping[str, str],
    is_chosen: bool,
    ignored: set[int],
) -> list[Match]:
    """The readings that fit best, with several if columns compete for a role.

    `is_chosen` says that the kind is known. `ignored` are columns that are no measurements.
    """
    if not conventions:
        raise InputError("no plugin is installed that reads tables; install one, such as vorocore-circles")
    fitting = [convention for convention in conventions if set(named) <= set(convention.roles)]
    if not fitting:
        offers = "; ".join(dict.fromkeys(", ".join(convention.roles) for convention in conventions))
        raise InputError(f"--column names {', '.join(named)}, but the roles that go together are: {offers}")
    given = {role: find_column(table, name) for role, name in named.items()}
    constants = {role: named[role] for role, column in given.items() if column is None}
    for role, text in constants.items():
        if not is_number(text):
            need_column(table, text, f"--column {role}")
    columns = {role: column for role, column in given.items() if column is not None}
    if table.header is None and not named:
        return [_by_position(table, fitting, is_chosen)]
    candidates = [_candidates(table, convention, columns, constants) for convention in fitting]
    whole = [
        (convention, found)
        for convention, found in zip(fitting, candidates, strict=True)
        if all(found.values())
        and (convention.rank >= 0 or len(conventions) == 1 or _has_no_more(table, found, ignored))
    ]
    if not whole:
        raise _lacking(table, fitting, candidates, is_chosen)
    # The user's own names say nothing of the program that wrote the table.
    whole = [pair for pair in whole if pair[0].name == NATIVE and set(pair[0].roles) == set(named)] or whole
    highest = max(convention.rank for convention, _ in whole)
    result = []
    for convention, found in whole:
        if convention.rank == highest:
            first = {role: places[0] for role, places in found.items()}
            others = [{**first, role: place} for role, places in found.items() for place in places[1:4]]
            result += [Match(convention, choice, constants) for choice in (first, *others)]
    used = [set(match.columns.values()) for match in result]
    return [match for match, own in zip(result, used, strict=True) if not any(own < other for other in used)]


def _candidates(
    table: Table, convention: Convention, columns: Mapping[str, int], constants: Mapping[str, str]
) -> dict[str, list[int]]:
    header = [heading(name) for name in table.header or []]
    found: dict[str, list[int]] = {}
    for role, names in convention.roles.items():
        if role in columns:
            found[role] = [columns[role]]
        elif role not in constants:
            keys = keys_of(role, names)
            places = [
                p for p, name in enumerate(header) if p not in columns.values() and name.is_one_of(keys)
            ]
            if len(places) > 1:  # such as radius_px and radius_mm beside x_mm, or x and longitude
                units = {header[p].unit for others in found.values() for p in others[:1] if header}
                places = [p for p in places if is_numeric(table.sample(p))] or places
                places = [p for p in places if not header[p].unit or is_known(header[p].unit)] or places
                places = [p for p in places if header[p].unit in units] or places
                if not names:
                    places = [p for p in places if header[p].stem == keys[0]] or places
            found[role] = places
    return found


def _has_no_more(table: Table, found: Mapping[str, list[int]], ignored: set[int]) -> bool:
    """Whether no other column could be a size under a name that is not known."""
    used = {place for places in found.values() for place in places} | ignored
    return table.may_be_points or not any(
        place not in used and heading(name).whole not in _COUNTERS and is_numeric(table.sample(place))
        for place, name in enumerate(table.header or [])
    )


def _by_position(table: Table, conventions: Sequence[Convention], is_chosen: bool) -> Match:
    fitting = [convention for convention in conventions if len(convention.roles) == table.width]
    usual = [convention for convention in fitting if convention.name == NATIVE or convention.rank < 0]
    if is_chosen and (choice := usual or (fitting if len(conventions) == 1 else [])):
        return Match(choice[0], {role: place for place, role in enumerate(choice[0].roles)}, {})
    if usual:
        offers = " or ".join(f"--kind {item.kind} ({', '.join(item.roles)})" for item in usual)
        raise InputError(
            f"the {table.width} columns have no names: say what they are with {offers}, "
            "or pick some, as in --column x=column1"
        )
    roles = next((item for item in conventions if item.name == NATIVE), conventions[0]).roles
    example = " ".join(f"--column {role}=column{place}" for place, role in enumerate(roles, 1))
    raise InputError(f"the {table.width} columns have no names: say which to use, as in {example}")


def _lacking(
    table: Table,
    conventions: Sequence[Convention],
    candidates: Sequence[Mapping[str, list[int]]],
    is_chosen: bool,
) -> InputError:
    def nearness(index: int) -> tuple[int, bool, int]:
        found = list(map(bool, candidates[index].values()))
        return sum(found) * (not all(found)), conventions[index].name == NATIVE, -found.count(False)

    index = max(range(len(conventions)), key=nearness)
    convention, found = conventions[index], candidates[index]
    missing = [role for role, places in found.items() if not places]
    if not missing:
        return InputError(
            f"the columns are {column_list(table)}; to use only some, add --convention {convention.name}"
        )
    flags = " ".join(f"--column {role}=NAME" for role in missing)
    advice = f"name {'it' if len(missing) == 1 else 'them'} with {flags}"
    if len(missing) == 1:
        advice += f", or give all rows one value, as in --column {missing[0]}=0"
    if not is_chosen:
        advice += "; for other sites, see --kind"
    whose = convention.kind if convention.name == NATIVE else f"{convention.kind} ({convention.name})"
    return InputError(f"{whose}: no column for {', '.join(missing)} among {column_list(table)}; {advice}")
