"""A file's recipe: the version, options and inputs that made it, stored in its tags as JSON."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

from geosolar.core.declaring import flag
from geosolar.core.i18n import Text

TAG = "geosolar_recipe"
_CREDITS = {
    "wind_atlas": Text("Global Wind Atlas (DTU, World Bank; CC BY 4.0)"),
    "solar_atlas": Text("Global Solar Atlas (Solargis, World Bank; CC BY 4.0)"),
    "dem": Text("Copernicus DEM GLO-90 (© DLR, Airbus; European Union, ESA)"),
    "osm": Text("OpenStreetMap (© its contributors, ODbL)"),
}


@dataclass(frozen=True)
class Recipe:
    version: str
    # By option: its text, the names of its files without their folders, or True for a switch that is on.
    options: dict[str, str | list[str] | bool]
    sha256: dict[str, str]  # by option; one that is repeatable has `_1`, `_2` and so on
    downloads: list[str]  # the options that downloaded data filled in

    def word(self, name: str) -> str:
        """An option's value as one word; empty if it was not given."""
        value = self.options.get(name, "")
        return ",".join(value) if isinstance(value, list) else "on" if value is True else str(value)

    @property
    def tags(self) -> dict[str, str]:
        """A file's tags: the recipe as JSON, and the same facts for people to read."""
        line = (flag(k) if x is True else f"{flag(k)} {self.word(k)}" for k, x in self.options.items())
        return {
            TAG: json.dumps(asdict(self), ensure_ascii=False),
            "geosolar_version": self.version,
            **({"geosolar_downloads": ",".join(self.downloads)} if self.downloads else {}),
            "geosolar_options": " ".join(line),
            **{f"sha256_{name}": value for name, value in self.sha256.items()},
        }

    @classmethod
    def from_tags(cls, tags: Mapping[str, str]) -> "Recipe":
        return cls(**json.loads(tags[TAG])) if TAG in tags else _from_command_line(tags)


def _from_command_line(tags: Mapping[str, str]) -> Recipe:
    """The recipe of a file from release 7fc6bc7 or before, which stored only the line for people."""
    options: dict[str, str | list[str] | bool] = {"wind_model": "stations"}  # before there was a choice
    line = tags.get("geosolar_options", "")
    for word, value in re.findall(r"--([a-z-]+) ??(\S.*?)??(?= --[a-z-]+(?: |$)|$)", line):
        options[word.replace("-", "_")] = value.split(",") if word.startswith("add-") else value or True
    hashes = {tag.removeprefix("sha256_"): value for tag, value in tags.items() if tag.startswith("sha256_")}
    downloads = [name for name in tags.get("geosolar_downloads", "").split(",") if name]
    return Recipe(tags.get("geosolar_version", ""), options, hashes, downloads)


def credit(downloads: Iterable[str]) -> list[Text]:
    """One line on the downloaded data, if any are used."""
    names = [text for name, text in _CREDITS.items() if name in downloads]
    return [Text("Downloaded data: {names}.", names=names)] if names else []
