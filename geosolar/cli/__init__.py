"""The command line: a thin shell over `geosolar.api`. Nothing heavy is imported until a command runs."""

import contextlib
import ctypes
import errno
import gc
import io
import os
import signal
import sys
from typing import Annotated

import typer

from geosolar.cli import (
    build_map,
    download,
    fit,
    hybrid,
    listings,
    plant,
    qgis_plugin,
    screen,
    site,
    stats,
    validate,
)
from geosolar.cli.shared import WarnsOfRepeats
from geosolar.cli.terminal import complain
from geosolar.core.version import __version__

app = typer.Typer(
    help="Solar and wind maps of Iran, from weather stations. Start with: geosolar build-map --month 6",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("build-map", cls=WarnsOfRepeats)(build_map.build_map)
app.add_typer(fit.app, name="fit")
for command in (
    validate.validate,
    site.site,
    screen.screen,
    plant.plant,
    hybrid.hybrid,
    stats.stats,
    download.download,
    qgis_plugin.qgis_plugin,
):
    app.command(cls=WarnsOfRepeats)(command)
app.command(cls=WarnsOfRepeats)(listings.layers)
app.command(cls=WarnsOfRepeats)(listings.stations)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"geosolar {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def _keep_freed_memory() -> None:
    """Make glibc keep large freed blocks, and share them among threads.

    It hands them back at once otherwise, and each tile would then fault its pages in anew.
    """
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        trim_threshold, top_pad, mmap_threshold, arena_max = -1, -2, -3, -8
        for parameter, megabytes in ((trim_threshold, 128), (top_pad, 16), (mmap_threshold, 32)):
            mallopt(parameter, megabytes << 20)
        mallopt(arena_max, 1)


def _restart_in_utf8() -> None:
    """Under an ASCII locale, as in cron or a container, Python cannot hand GDAL a Persian file name."""
    if os.name == "posix" and sys.getfilesystemencoding() == "ascii" and sys.executable:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def _run() -> None:
    """Run the command. Files explain their own failures, so a system error here is that of the output."""
    try:
        try:
            app(prog_name="geosolar")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would fail again as it exits
        # Windows calls a pipe whose reader has left an invalid argument.
        if error.errno != errno.EPIPE and (error.errno, error.filename) != (errno.EINVAL, None):
            with contextlib.suppress(OSError):
                complain(
                    "Error", f"{error.filename or 'Cannot print the result'}: {error.strerror or error}."
                )
        sys.exit(1)


def main() -> None:
    _restart_in_utf8()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # or a redirected Windows console would refuse Persian
            stream.reconfigure(encoding="utf-8", errors="replace")
    # geosolar spreads its own work over the cores, and BLAS threads would only compete with it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _keep_freed_memory()
    for name in {"SIGTERM", "SIGBREAK"} & set(
        dir(signal)
    ):  # so that a polite kill or Ctrl-Break cleans up too
        signal.signal(getattr(signal, name), signal.default_int_handler)
    # Loading the libraries makes objects by the hundred thousand, and nearly all of them live to the end.
    gc.set_threshold(50_000)
    try:
        _run()
    finally:
        gc.freeze()
