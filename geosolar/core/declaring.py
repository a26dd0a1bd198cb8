"""An option is declared once, as a key of a TypedDict.

Its flag, keyword, help, check, line in the manual and control in the QGIS plugin all follow from that.
Nothing heavy is imported here, so that `--help` is quick.
"""

import enum
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from typing import Any, ClassVar, Literal, Self, get_args

from geosolar.core.checking import choice
from geosolar.core.errors import OptionError, suggest

Takes = Literal[
    "text",
    "amount",  # a number that is not negative
    "count",
    "switch",
    "none",  # a tick box that gives the word none
    "choice",
    "choices",
    "position",  # a point of the map
    "extent",
    "raster",
    "shapes",  # a vector layer of any geometry
    "polygons",
    "points",
    "table",  # a layer, with or without geometry
    "file",
    "files",
    "folder",
    "new file",
    "new folder",
    "nothing",  # only the command line has a use for it
]


class Need(enum.Flag):
    """What a result rests on. A layer declares those that it needs, and an option those that it acts on."""

    CELLS = enum.auto()  # where the values stand
    TERRAIN = enum.auto()
    SLOPE = enum.auto()
    HORIZON = enum.auto()
    SOLAR_STATIONS = enum.auto()
    SUN = enum.auto()  # on level ground
    DIFFUSE = enum.auto()
    PLANE = enum.auto()
    PV = enum.auto()
    IRRADIATION_UNIT = enum.auto()
    WIND_STATIONS = enum.auto()
    WIND = enum.auto()
    TURBINE = enum.auto()
    COSTS = enum.auto()
    NETWORKS = enum.auto()  # the grid and the roads
    FIRM = enum.auto()  # the hours, a battery and a demand


LIGHT = Need.SUN | Need.DIFFUSE  # what a solar atlas acts on


@dataclass(frozen=True)
class Control:
    """One way in which a dialog asks for an option's value. A region has several: a list, an extent, a layer.

    A command's own flag has its controls in its `Annotated`. Without any, it gets a text box or a tick box.
    """

    label: str
    takes: Takes = "text"
    choices: Mapping[str, str] = field(default_factory=dict)  # each value, and its title
    listing: Literal["", "months", "layers", "provinces", "turbines"] = ""  # more choices, slow to import
    suffixes: tuple[str, ...] = ()  # of a file
    optional: bool = False  # a new file that is written only if it is given a name


@dataclass(frozen=True)
class Option:
    group: str  # the panel of `--help`
    form: str  # what a value looks like on the command line
    help: str
    default: str | None = None
    acts_on: Need = Need(0)  # nothing, if it only says which results are wanted
    check: Callable[[str, Any], Any] | None = None  # of flag and value; else by the first control's choices
    repeatable: bool = False
    switch: bool = False  # takes no value on the command line
    controls: tuple[Control, ...] = ()
    kind: str = ""  # the Python type, as it is written in the declaration

    def checked(self, name: str, value: Any) -> Any:
        """The value in the form in which it is used, or an error that names the flag."""
        first = self.controls[0] if self.controls else Control("")
        if self.switch and value not in (None, False, True):
            raise OptionError(f"{flag(name)} is True or False, not '{value}'.")
        if self.switch or value is None:
            return bool(value) if self.switch else None
        if self.check:
            return self.check(flag(name), value)
        return choice(flag(name), value, first.choices) if first.choices and not first.listing else value


def declared(keywords: type, **defaults: str | None) -> dict[str, Option]:
    """The options of a TypedDict whose values are `Annotated["type", Option(...), Control(...), ...]`."""
    options = {}
    for name, annotation in keywords.__annotations__.items():
        kind, option, *controls = get_args(annotation)
        default = defaults.get(name, option.default)
        options[name] = replace(option, kind=kind.__forward_arg__, default=default, controls=tuple(controls))
    return options


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


class Given(SimpleNamespace):
    """Every option of `DECLARED` as an attribute: what the user gave, or else the default.

    A value may be text as typed on the command line, or the number, list, path or object that it spells.
    None stands for the default.
    """

    DECLARED: ClassVar[dict[str, Option]]

    def __init__(self, **given: Any) -> None:
        for name in given.keys() - self.DECLARED.keys():
            raise OptionError(f"There is no option '{name}'. {suggest(name, self.DECLARED)}")
        defaults = {name: option.default for name, option in self.DECLARED.items()}
        super().__init__(**defaults | {name: value for name, value in given.items() if value is not None})

    def replace(self, **changes: Any) -> Self:
        return type(self)(**vars(self) | changes)

    def checked(self) -> dict[str, Any]:
        """Every option's checked value."""
        return {name: option.checked(name, getattr(self, name)) for name, option in self.DECLARED.items()}

    def changed(self, name: str) -> bool:
        """Whether an option differs from its default."""
        value = getattr(self, name)
        if not isinstance(value, str | int | float):
            return value is not None
        text = f"{value:g}" if isinstance(value, int | float) else str(value)
        return value is not False and text != self.DECLARED[name].default

    def idle(self, needs: Need) -> list[str]:
        """The options that were changed, and act on none of these needs."""
        acting = {name: option.acts_on for name, option in self.DECLARED.items() if option.acts_on}
        return [name for name, acts_on in acting.items() if not acts_on & needs and self.changed(name)]
