"""Rewrite the tables in docs/ that come from the code's own declarations."""

import re
from pathlib import Path

import pandas as pd

from geosolar.api.options import Options
from geosolar.api.plant_options import Design
from geosolar.api.record_options import Source
from geosolar.bundled import FOLDER
from geosolar.core.declaring import flag
from geosolar.land.zones import ZONES
from geosolar.maps.layers import LAYERS, describe_layers

DOCS = Path(__file__).parent


def table(name: str) -> list[tuple[object, ...]]:
    if name == "layers":
        rows = [
            (f"`{r['name']}`", r["title"], LAYERS[r["name"]].fa, r["unit"], r["varies"], r["basis"])
            for r in describe_layers("en")
        ]
        return [("Layer", "Title", "Persian", "Unit", "Varies by", "Basis"), *rows]
    if name == "zones":
        lines = pd.read_csv(FOLDER / "zone_angstrom.csv").merge(
            pd.read_csv(DOCS.parent / "data" / "published" / "moini2010_zones.csv"),
            on="zone",
            suffixes=("", "_paper"),
        )
        rows = [
            (
                f"{r.zone} {ZONES[r.zone].en}",
                r.stations,
                f"{r.a:.3f} ± {r.a_se:.3f}",
                f"{r.b:.3f} ± {r.b_se:.3f}",
                f"{r.a_paper:.3f}, {r.b_paper:.3f}",
            )
            for r in lines.itertuples()
        ]
        return [("Zone", "Stations", "a", "b", "The paper's a, b"), *rows]
    flags = [
        (
            f"`{flag(key)} {o.form}`".replace(" `", "`"),
            o.help + " Repeatable." * o.repeatable,
            f"`{o.default}`" if o.default else "",
        )
        for key, o in {"Options": Options, "Source": Source, "Design": Design}[name].DECLARED.items()
    ]
    return [("Flag", "Meaning", "Default"), *flags]


def refreshed(page: str) -> str:
    def fill(found: re.Match[str]) -> str:
        head, *rows = table(found[1])
        lines = ["| " + " | ".join(map(str, row)) + " |" for row in (head, *rows)]
        lines.insert(1, "|---" * len(head) + "|")
        return "\n".join([f"<!-- generated: {found[1]} -->", *lines, "<!-- end -->"])

    return re.sub(r"<!-- generated: (\w+) -->.*?<!-- end -->", fill, page, flags=re.DOTALL)


if __name__ == "__main__":
    for path in DOCS.rglob("*.md"):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
