from typing import Annotated

import typer

import geosolar
from geosolar.api.options import OTHER_REGIONS
from geosolar.cli.shared import Json, Quiet, command
from geosolar.cli.terminal import print_json
from geosolar.core.declaring import Control

_TITLES = {
    "wind-atlas": "Global Wind Atlas",
    "solar-atlas": "Global Solar Atlas",
    "osm": "OpenStreetMap",
    "dem": "Copernicus terrain, 90 m",
}


@command()
def download(
    names: Annotated[list[str] | None,
        typer.Argument(metavar="wind-atlas|solar-atlas|osm|dem",
                       help="With none, list them and use no network."),
        Control("Data sets", "choices", _TITLES)] = None,
    mirror: Annotated[str | None,
        typer.Option(metavar="URL_OR_FOLDER", help="Take the files from here, and not from their providers."),
        Control("Take the files from this folder", "folder"),
        Control("Take the files from this address")] = None,
    region: Annotated[str | None,
        typer.Option("--region", metavar="AREA", help="For dem: a province, a W,S,E,N box, a file, or iran."),
        Control("Region of the terrain", "choice", {"iran": "All Iran"}, "provinces"),
        *OTHER_REGIONS] = None,
    update: Annotated[bool,
        typer.Option("--update", help="Download again what is already there."),
        Control("Download again what is already there", "switch")] = False,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:  # fmt: skip
    """Get the wind or solar atlas, OpenStreetMap's grid and roads, or 90 m terrain."""
    listing = geosolar.download(names, mirror=mirror, region=region, update=update)
    rows = listing.reset_index().to_dict("records")
    if as_json:
        print_json(rows)
    elif not quiet:
        for row in rows:
            if not names:
                print("{name}: {title}\n  Size: {size}\n  Terms: {terms}\n  State: {state}\n".format(**row))
            elif row["name"] in names:
                print(f"{row['name']}: {row['state']}")
        print(f"Folder: {rows[0]['folder']}")
