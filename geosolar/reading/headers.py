"""Which column is which: what a caller needs, what the user says, and what the file says."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from geosolar.core.errors import InputError, OptionError, suggest, warn
from geosolar.core.periods import CALENDARS
from geosolar.core.text import key
from geosolar.reading.dates import DATE_ORDERS
from geosolar.reading.decoding import check_encoding
from geosolar.reading.layout import is_number, month_columns
from geosolar.reading.naming import WIND, height_in, is_letter, match, match_without_brackets, unit_in
from geosolar.reading.pages import NoSuchColumn, Sheet
from geosolar.reading.roles import ROLES, WHEN, Field

Placed = tuple[int, Field]  # a column's place in the header, and what it holds
# Several columns may fit these roles, and the most telling name wins. Any other tie is the user's to settle.
_RANKED = frozenset("station name date time lat lon temperature pressure dni dif humidity".split())
_AT = re.compile(r"(speed|direction)@(\d{1,3}(?:\.\d+)?)[a-z]?")  # a letter tells paired sensors apart


@dataclass(frozen=True)
class Hints:
    """What the user says about a file where it does not speak for itself."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    calendar: str | None = None
    date_order: str | None = None
    encoding: str | None = None

    def check(self, roles: Sequence[str]) -> None:
        for word in self.columns:
            if _role_and_height(word)[0] not in roles:
                raise OptionError(f"--column: '{word}' is no role. {suggest(word, roles)}")
        measured = [role for role in roles if ROLES[role].units]
        for role, unit in self.units.items():
            if role not in measured:
                raise OptionError(f"--unit: '{role}' is no role with a unit. {suggest(role, measured)}")
            if not ROLES[role].unit(unit):
                hint = suggest(unit, ROLES[role].units)
                raise OptionError(f"--unit: '{unit}' is no unit of {role}. {hint}")
        for flag, value, known in (
            ("calendar", self.calendar, CALENDARS),
            ("date-order", self.date_order, DATE_ORDERS),
        ):
            if value is not None and value not in known:
                raise OptionError(f"--{flag}: '{value}' is unknown. {suggest(value, known)}")
        if self.encoding is not None:
            check_encoding(self.encoding)


@dataclass(frozen=True)
class Schema:
    """The roles that a caller can use, and the groups of which at least one role must be present.

    The first role of the first group is what the cells of a wide table hold.
    """

    roles: tuple[str, ...]
    needs: tuple[tuple[str, ...], ...]
    monthly: bool = False  # a row with no month is a mistake, and not a gap in a record
    mast: bool = False  # every anemometer and vane is wanted, and not only the highest
    zoned: bool = False  # each row's `utc_offset` in hours is wanted too; NaN if the file states none
    attributes: bool = False  # the columns that have no role are wanted too, as they stand

    @property
    def is_record(self) -> bool:
        """Whether the table is a record for `fit`, which alone has the flags that settle a doubt."""
        return "date" in self.roles


def _role_and_height(word: str) -> tuple[str, float | None]:
    return (sensor[1], float(sensor[2])) if (sensor := _AT.fullmatch(word)) else (word, None)


def assign_roles(source: str, sheet: Sheet, schema: Schema, hints: Hints) -> dict[str, list[Placed]]:
    """The columns of each role. Only a mast's sensors are several, and the highest comes first."""
    by_role = _chosen(source, sheet, hints)
    candidates = _candidates(sheet, schema, by_role)
    parts = [role for role in ("year", "month", "day", "day_of_year") if by_role.get(role)]
    if parts and (date := by_role.get("date") or candidates.get("date")):
        if "date" in by_role or "year" not in {*by_role, *candidates}:
            raise OptionError(
                f"--column {parts[0]}: the dates of {source} come from column '{date[0][1].header}'. Leave "
                "the flag out, or give --column date=none."
            )
        del candidates["date"]
    by_role |= {role: _settle(source, role, options, schema) for role, options in candidates.items()}
    if sheet.fields is None:
        _unknown_units(source, sheet.headers, schema, hints, by_role)
    if schema.is_record and sheet.dated is not None and not by_role.keys() & set(WHEN):
        sheet.headers[sheet.dated] = header = sheet.headers[sheet.dated] or f"column {sheet.dated + 1}"
        by_role["date"] = [(sheet.dated, Field(header, "date"))]
    if "name" not in by_role and len(candidates.get("station", ())) > 1:  # a code and a name
        by_role["name"] = [candidates["station"][1]]
    by_role = {role: columns for role, columns in by_role.items() if columns}
    for columns in by_role.values():
        columns.sort(key=lambda column: -(column[1].height or 0))
    months = month_columns(sheet.headers)
    present = {*by_role, *sheet.place, *(["month"] if months else [])}
    for group in schema.needs[1 if months else 0 :]:
        if not present & set(group):
            remedy = f"Rename the column to '{group[0]}'"
            remedy += f", or name it with --column {group[0]}=NAME" if schema.is_record else ""
            remedy += " (for each level of a mast: --column speed@80=NAME)" if group[0] == "speed" else ""
            remedy += " (for GHI: --column radiation=NAME)" if group[0] == "sunshine" else ""
            if schema.monthly and group == schema.needs[0]:
                remedy = "This is no station table of this kind; `geosolar fit` makes one from records"
            elif sheet.fields is not None:
                remedy = f"Download this {sheet.form} file again with the mean {group[0]}"
                remedy += f", or give --column {group[0]}=NAME"
            raise NoSuchColumn(f"{source}: found no {' or '.join(group)} column. {_listing(sheet, remedy)}")
    return by_role


def _listing(sheet: Sheet, remedy: str) -> str:
    cells = [cell for cell in sheet.headers if cell]
    if sum(is_number(cell) or bool(re.match(r"\d+[-/:]\d", cell)) for cell in cells) > len(cells) / 2:
        return "The table has no header. Put a line above it that names each column."
    return f"Its columns are: {', '.join(cells)[:400]}. {remedy}."


def _chosen(source: str, sheet: Sheet, hints: Hints) -> dict[str, list[Placed]]:
    """The columns that --column names. `none` leaves a role without one."""
    by_role: dict[str, list[Placed]] = {}
    headers = sheet.headers
    for word, name in hints.columns.items():
        role, height = _role_and_height(word)
        places = [i for i, header in enumerate(headers) if header == name]
        for short in (headers, [re.split(r"[(\[]", header)[0] for header in headers]):
            places += [i for i, header in enumerate(short) if key(header) == key(name)]
        by_role.setdefault(role, [])
        if not places and key(name) == "none":
            continue
        if not places:
            problem = f"{source}: there is no column '{name}' for --column {word}."
            raise NoSuchColumn(f"{problem} {_listing(sheet, 'Give one of them')}")
        header = headers[places[0]]
        specified = (f for f in sheet.fields or () if f.role == role and key(f.header) == key(header))
        unknown = Field(header, role, unit_in(header, role), height_in(header) if role in WIND else None)
        known = next(specified, None) or match(header, [role]) or unknown
        if known.numbered:  # the user has no need to name a column whose number is its height
            known = _without_sensor_numbers([(0, known), *_matches(headers, [role])])[0][1]
        by_role[role].append((places[0], replace(known, height=height or known.height)))
    return by_role


def _matches(headers: list[str], roles: Sequence[str]) -> list[Placed]:
    return [(place, matched) for place, header in enumerate(headers) if (matched := match(header, roles))]


def _candidates(sheet: Sheet, schema: Schema, chosen: dict[str, list[Placed]]) -> dict[str, list[Placed]]:
    """Every column that may fill each role that the user left open, the most telling first."""
    keys = [key(header) for header in sheet.headers]
    specified = [(keys.index(key(f.header)), f) for f in sheet.fields or () if key(f.header) in keys]
    taken = {place for columns in chosen.values() for place, f in columns if (place, f) not in specified}
    taken |= set(month_columns(sheet.headers))
    options = _matches(sheet.headers, schema.roles)
    if sheet.fields is not None:
        best = {f.role: min(g.rank for _, g in specified if g.role == f.role) for _, f in specified}
        explained = {place for place, _ in specified}
        options = [(place, f) for place, f in specified if f.height or f.rank == best[f.role]] + [
            (place, f)
            for place, f in options
            # A user may have added columns. A single letter is one of the format's own codes.
            if f.role not in best and place not in explained and len(keys[place]) > 1
        ]
    speeds = [f for _, f in options if f.role == "speed"]
    if not all(is_letter(f.header) for f in speeds) or any(f"u{key(f.header)[1:]}" in keys for f in speeds):
        options = [(place, f) for place, f in options if f.role != "speed" or not is_letter(f.header)]
    candidates: dict[str, list[Placed]] = {}
    for place, f in sorted(options, key=lambda option: option[1].rank):
        if place not in taken and f.role in schema.roles and f.role not in chosen:
            candidates.setdefault(f.role, []).append((place, f))
    return candidates


def _without_sensor_numbers(options: list[Placed]) -> list[Placed]:
    """The options without heights that are sensors' numbers: WS10 is at 10 m, but not beside WS9 or WS11."""
    numbers = {int(n[0]) for _, f in options if f.numbered and (n := re.search(r"\d+", f.header))}
    return [
        (place, replace(f, height=None) if f.numbered and f.height and _in_row(f.height, numbers) else f)
        for place, f in options
    ]


def _in_row(number: float, numbers: set[int]) -> bool:
    return number - 1 in numbers or number + 1 in numbers


def _settle(source: str, role: str, options: list[Placed], schema: Schema) -> list[Placed]:
    """The columns that are used, or an error if only the user can choose."""
    options = _without_sensor_numbers([(place, f) for place, f in options if not f.spare] or options)
    if role in WIND and (heights := [f.height for _, f in options if f.height]):
        options = [(place, f) for place, f in options if f.height or not f.numbered]
        if not schema.mast:
            options = [(place, f) for place, f in options if f.height in (max(heights), None)]
    names = [f.header for _, f in options]
    told_apart = all(f.height or (f.numbered and role == "direction") for _, f in options)
    if schema.mast and role in WIND and told_apart:
        return options
    if len(options) > 1 and (role not in _RANKED or key(names[0]) == key(names[1])):
        remedy = f", or choose with --column {role}=NAME" if schema.is_record else ""
        if role == "speed" and schema.mast:
            remedy += (
                " and give its --height, or give each its height in metres, as in --column speed@80=NAME"
            )
        raise InputError(
            f"{source}: columns {' and '.join(map(repr, names))} could each be the {role}. Keep one{remedy}."
        )
    return options[:1]


def _unknown_units(
    source: str, headers: list[str], schema: Schema, hints: Hints, by_role: dict[str, list[Placed]]
) -> None:
    """Add each column with a known name and an unknown unit if --unit says which it is; else warn or stop."""
    taken = {place for columns in by_role.values() for place, _ in columns} | set(month_columns(headers))
    for place, header in enumerate(headers):
        known = match_without_brackets(header, schema.roles)
        if not known or known.role in by_role or place in taken or match(header, [known.role]):
            continue
        if known.role in hints.units:
            by_role[known.role] = [(place, known)]
            continue
        doubt = f"{source}: column '{header}' is not used, for it is in no known unit of {known.role}"
        doubt += f" ({', '.join(ROLES[known.role].units)}). Correct the header"
        doubt += f", or give --unit {known.role}=UNIT." if schema.is_record else "."
        if any(known.role in group and not by_role.keys() & set(group) for group in schema.needs):
            raise InputError(doubt)
        warn(doubt)
