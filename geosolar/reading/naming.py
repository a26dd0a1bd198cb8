"""What a header says: a role's name, and after it nothing but a height, a boom, `mean` and a unit."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from geosolar.core.text import plain
from geosolar.reading.roles import ROLES, Field, header_key

METRES_PER_FOOT = 0.3048
WIND = ("speed", "direction")
MIN_BARE_HEIGHT = 10  # WS80 is at 80 m, but WS2 is the second sensor
AT_A_HEIGHT = (*WIND, "temperature", "pressure")
_MEANS_TOO = ("sunshine", "radiation", "dni", "dif", "gti", "humidity")  # but H_avg may be anything
_BRACKET = re.compile(r"[(\[].*[)\]]")
_HEIGHT = re.compile(
    r"(?:(?<![a-z])at|@|در(?: ?ارتفاع)?)?[ _]*(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _]?"
    r"(?:(ft|feet|فوتی?)(?!/)|(?:met(?:er|re)s?|متری?)(?!s?/| ?(?:per|بر|در ?ث))"
    r"|m(?!in|ph|ps|ean|ax|et|/|m|(?-i:s)(?![a-z])| ?s-1))",
    re.IGNORECASE,
)
_MEANS = "(?:average|avg|ave|av|mean|میانگین|متوسط)"
_MEAN = re.compile(f"^{_MEANS}|{_MEANS}$")
_MEAN_WORD = re.compile(rf"(?<![^\W_]){_MEANS}(?![^\W_])", re.IGNORECASE)
_BEFORE_NAME = re.compile(rf"^(?:(?:channel|ch|c)\d\d?)?{_MEANS}?")  # Ch2 Avg Speed
_DECIMAL_HEIGHT = re.compile(r"(?<![\d.])[1-9]\d\d?\.\d(?!\d)")  # D37.5
_FRACTION = re.compile(r"(?<![\d.])(?!0[.,]1\b)\d+[.,/]\d+(?![\d.]* ?m\b(?!/))")
# These names need a height or a unit: P2m and P (hPa) are pressures, but P may be anything.
_VAGUE = ("p", "ps", "anem", "anemometer", "vane", "shortwaveradiation", "shortwaveradiationsum")
# For these, a sensor's number is not enough: V40 is a speed, but V2 may be a voltage.
_LETTERS = ("v", "d")
_BOOM = re.compile("[abc]|[nsew]{1,3}")


def match(header: object, roles: Iterable[str]) -> Field | None:
    """The role of a header, if it has one.

    >>> field = match("Wind speed at 40 m [kt]", ["speed"])
    >>> field.role, field.unit, field.height
    ('speed', 'kt', 40.0)
    """
    text, roles = plain(header), list(roles)
    if (field := _match(text, roles)) or not (bracket := _BRACKET.search(text)):
        return field
    field = match_without_brackets(text, roles)
    # The brackets hold a remark, or repeat the unit that the name has already.
    agrees = field and (
        not ROLES[field.role].units or (field.unit and ROLES[field.role].unit(bracket[0]) == field.unit)
    )
    return field if agrees else None


def match_without_brackets(header: str, roles: Iterable[str]) -> Field | None:
    field = _match(_BRACKET.sub("", header), roles)
    return field and replace(field, header=header)


def _match(text: str, roles: Iterable[str]) -> Field | None:
    candidates: list[tuple[int, Field]] = []
    for name in roles:
        height, whole = _without_height(text, name)
        starts = {whole, _BEFORE_NAME.sub("", whole)} if name in AT_A_HEIGHT else {whole}
        for rank, (alias, implied) in enumerate(ROLES[name].aliases.items()):
            for start in starts:
                if not start.startswith(alias) or (start == alias and alias in _VAGUE and not height):
                    continue
                for rest, number in _endings(start[len(alias) :], name, height):
                    bare = float(number) if number and number >= MIN_BARE_HEIGHT else None
                    if (
                        (rest and not ROLES[name].unit(rest))
                        or (number is not None and _FRACTION.search(text) and not height)  # of 0.01 or 1/10
                        or (
                            alias in _LETTERS
                            and not (height or bare or rest[1:] or _MEAN.fullmatch(start[1:]))
                        )
                    ):
                        continue
                    unit, numbered = ROLES[name].unit(rest) or implied, number is not None and not height
                    field = Field(text, name, unit, height or bare, rank=rank, numbered=numbered)
                    candidates.append((len(alias), field))
        if name in _MEANS_TOO and _MEAN_WORD.search(text):
            rest = _MEAN_WORD.sub("", text)
            if header_key(_BRACKET.sub("", rest))[1:] and (mean := _match(rest, [name])):
                candidates.append((0, replace(mean, header=text, spare=True)))
    return max(candidates, key=lambda item: item[0])[1] if candidates else None


def _without_height(text: str, role: str) -> tuple[float | None, str]:
    """The height that a header of this role states, and the key of the rest."""
    if role in AT_A_HEIGHT and (stated := _HEIGHT.search(text)):
        return height_in(text), header_key(text.replace(stated[0], " ", 1))
    if role in WIND and (stated := _DECIMAL_HEIGHT.search(text)):
        return float(stated[0]), header_key(text.replace(stated[0], " ", 1))
    return None, header_key(text)


def _endings(rest: str, role: str, height: float | None) -> Iterator[tuple[str, int | None]]:
    """What may be the unit once a sensor's number, its boom and `mean` are taken off, and that number."""
    yield rest, None
    if role not in AT_A_HEIGHT:
        return
    is_mean, rest = bool(re.search(_MEANS, rest)), _MEAN.sub("", rest)
    yield rest, None
    digits = re.match(r"(?:at)?(\d{1,3})(?!\d)", rest)
    rest, number = (rest[digits.end() :], int(digits[1])) if digits else (rest, None)
    if role not in WIND:
        if is_mean or rest:  # T2 avg and T2 (C), but P50 may be anything
            yield _MEAN.sub("", rest), number
        return
    for length in range(4):
        boom = rest[:length]
        if not boom or (_BOOM.fullmatch(boom) and (height or number or boom in "ab")):
            yield _MEAN.sub("", rest[length:]), number


def is_letter(header: str) -> bool:
    """Whether a header names a speed only by the letter V, which also stands for the northward wind."""
    return bool(re.match(r"(?i)v(?![a-z])|vav|vmean", header))


def height_in(header: str) -> float | None:
    """The height in metres that a header states anywhere, in metres or in feet.

    >>> height_in("Ch1_Anem_80.00m_N"), height_in("Spd40mS"), height_in("Speed 164 ft"), height_in("v 1 m/s")
    (80.0, 40.0, 50.0, None)
    """
    if not (stated := _HEIGHT.search(header)):
        return None
    return (round(float(stated[1]) * METRES_PER_FOOT, 1) if stated[2] else float(stated[1])) or None


def unit_in(header: object, role: str) -> str | None:
    """The unit that ends a header whose name is unknown.

    >>> unit_in("SD (h/day)", "sunshine"), unit_in("FH (0.1 m/s)", "speed"), unit_in("windKmph", "speed")
    ('h/day', '0.1m/s', 'km/h')
    """
    words = re.split(r"[\s_(\[]+|(?<=[a-z]{3})(?=[A-Z][a-z])", plain(header))
    for start in range(1, len(words)):
        if unit := ROLES[role].unit(" ".join(words[start:])):
            scaled = re.fullmatch(r"0[.,]\d+|x?10+|tenths?|of", words[start - 1], re.IGNORECASE)
            return None if scaled else unit
    return None
