from pathlib import Path
from typing import Annotated

import typer

from geosolar.cli.shared import Quiet, command
from geosolar.errors import OptionError


@command()
def qgis_plugin(
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The plugin to write.")] = Path(
        "geosolar-qgis.zip"
    ),
    lang: Annotated[str, typer.Option(metavar="CODE", help="Language of its dialogs: en or fa.")] = "en",
    quiet: Quiet = False,
) -> None:
    """Write a plugin that puts these commands into the Processing Toolbox of QGIS."""
    from geosolar.atlas.checking import choice
    from geosolar.cli import app
    from geosolar.cli.dialogs import describe
    from geosolar.i18n import LANGUAGES
    from geosolar.output.plugin_zip import write_plugin

    lang = choice("--lang", lang, LANGUAGES)
    if out.suffix.lower() != ".zip" or out.is_dir():
        raise OptionError(f"--out: QGIS installs a plugin from a .zip file, and {out} is none.")
    write_plugin(out, describe(app, lang), lang)
    if not quiet:
        print(f"Wrote {out}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
