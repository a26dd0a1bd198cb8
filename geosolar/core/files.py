"""Writing files so that each appears under its name only when it is whole."""

import contextlib
import errno
import os
import re
import shutil
import stat
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import IO, TYPE_CHECKING, Protocol

from filelock import FileLock, Timeout

from geosolar.core.errors import OptionError, OutputError, warn
from geosolar.core.inputs import is_input

if TYPE_CHECKING:
    import pandas as pd

_STAGE = ".geosolar-stage-"
_WINDOWS = os.name == "nt"
_LONG_PATH = (
    248  # characters; unless long paths are on, Windows "cannot find" such a folder, or a file of 260
)
_ROOM = 76  # characters that a stage and the longest name in it add to a folder's path
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds between tries to move a file
_FORMATS = set(
    ".csv .tsv .xlsx .xls .ods .parquet .json .toml .yaml .xml .html .htm .md .pdf .doc .docx .odt "
    ".png .jpg .jpeg .svg .tif .tiff .nc .epw .gpkg .shp .geojson .kml .kmz .gpx .zip .gz .rar .7z".split()
)


class Watcher(Protocol):
    """A program that may have the results open, or may have to clear up after killing this one."""

    def staging(self, stage: Path) -> None: ...

    def replacing(self, targets: list[Path]) -> contextlib.AbstractContextManager[None]: ...


WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def _replacing(targets: list[Path]) -> contextlib.AbstractContextManager[None]:
    return watcher.replacing(targets) if (watcher := WATCHER.get()) else contextlib.nullcontext()


@contextlib.contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        path = Path(error.filename2 or error.filename or target).absolute()
        if error.errno in (errno.ENOSPC, errno.EFBIG):
            cause = "the disk is full. Free some space"
        elif error.errno == errno.ENAMETOOLONG or (
            error.errno == errno.ENOENT and len(str(path)) >= _LONG_PATH
        ):
            cause = "its path is too long for this system. Shorten it"
        elif isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113, which could raise
            cause = f"{path.name} is read-only or open in another program, such as QGIS or Excel. Close it"
        elif isinstance(error, PermissionError):
            cause = "the folder is read-only or protected. Allow writing to it"
        else:
            cause = f"{error.__cause__ or error}. Mend that"
        raise OutputError(f"Cannot write {target}: {cause}, or choose another place.") from error


def _new_file(folder: Path, length: int = 24) -> Path:
    """Make an empty file with a new name of `length` characters, and the usual permissions.

    Not with `tempfile`: in a folder that Windows protects, it tries two billion names (CPython issue 66305).
    """
    path = folder / f"{_STAGE}{os.urandom(length).hex()}"[:length]
    path.touch(exist_ok=False)
    return path


def _move(source: Path, target: Path) -> None:
    """Rename a file. On Windows, a virus scanner or the search index holds each new one for a moment."""
    for pause in _PAUSES if _WINDOWS else ():
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _require_free(path: Path) -> None:
    """Fail, and change nothing, if Windows would not let a file be replaced: it is open, or read-only."""
    if _WINDOWS and not path.stat().st_mode & stat.S_IWRITE and path.is_file():
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    _move(path, path)


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock a folder so that one run at a time writes to it. The system frees the lock of a killed run."""
    folder.mkdir(parents=True, exist_ok=True)
    # This fails at once if the path is too long, or if the folder is protected, which can look like a lock.
    with _explained(folder):
        probe = _new_file(folder, _ROOM)
    with contextlib.suppress(OSError):
        probe.unlink()
    lock = FileLock(folder / ".geosolar.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        warn(f"Another run is writing to {folder}; waiting for it to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def replace_file(source: Path, target: Path) -> None:
    """Move `source` over `target`, and remove the GDAL and SQLite sidecars that describe the old file."""
    _move(source, target)
    for suffix in (".aux.xml", ".ovr", "-wal", "-shm") if target.suffix != ".js" else ():
        target.with_name(target.name + suffix).unlink(missing_ok=True)


@contextlib.contextmanager
def staged_folder(out: Path, stale: Iterable[str] = ()) -> Iterator[Path]:
    """An empty folder whose files move into `out` if the block ends well, and vanish if it does not.

    The files of `out` that `stale` names by then are removed, unless the stage brings new ones.
    The stage of a killed run is cleared away.
    """
    with _explained(out):
        if out.exists() and not out.is_dir():
            raise OutputError(f"--out: {out} is a file. Give a folder.")
        with locked(out):
            for left in out.glob(f"{_STAGE}*"):
                shutil.rmtree(left, ignore_errors=True)
            # Not mkdtemp: on Windows, files made in its private folder stay private after they move.
            stage = out / f"{_STAGE}{os.getpid()}"
            if watcher := WATCHER.get():
                watcher.staging(stage)
            try:
                stage.mkdir()
                yield stage
                staged = (*stage.glob("*.*"), *stage.glob("*/*.tif"))
                with _replacing([out / path.relative_to(stage) for path in staged]):
                    _publish(stage, out, [out / name for name in stale if not (stage / name).exists()])
            finally:
                shutil.rmtree(stage, ignore_errors=True)


@contextlib.contextmanager
def temporary_file(in_memory: int) -> Iterator[IO[bytes]]:
    """A file in memory that moves to the system's temporary folder once it exceeds `in_memory` bytes."""
    with _explained(Path(tempfile.gettempdir())), tempfile.SpooledTemporaryFile(in_memory) as file:
        yield file


def refuse_overwrite(targets: Iterable[Path]) -> None:
    """Stop if this run has read any of these files. Every way of writing a file passes through here."""
    for target in targets:
        if is_input(target):
            raise OptionError(
                f"{target} is already an input of this run, and would be overwritten. "
                "Choose another name or folder for the output."
            )


def check_name(target: Path, suffix: str, rule: str) -> None:
    """Stop if a file of the format of `suffix` would bear the name of a folder, or of another format."""
    if target.is_dir() or target.suffix.lower() in _FORMATS - {
        suffix,
        *([".htm"] if suffix == ".html" else []),
    }:
        example = target / f"result{suffix}" if target.is_dir() else target.with_suffix(suffix)
        raise OptionError(f"{target}: {rule}. Name it {example}.")


def _publish(stage: Path, out: Path, stale: list[Path]) -> None:
    """Move the staged files into `out` and remove the `stale`. A subfolder that `out` lacks moves whole."""
    moves = [
        (source, out / source.relative_to(stage))
        for path in sorted(stage.iterdir())
        for source in (sorted(path.iterdir()) if path.is_dir() and (out / path.name).is_dir() else [path])
    ]
    present = [(source, target) for source, target in moves if target.exists()]
    refuse_overwrite(target for _, target in present)
    for source, target in present:
        if target.is_dir() != source.is_dir():
            kind = "folder" if target.is_dir() else "file"
            raise OutputError(f"Cannot write {target}: a {kind} has that name.")
    stale = [path for path in stale if path.is_file() and not is_input(path)]
    for path in (*(target for _, target in present), *stale):
        _require_free(path)

    def finish() -> None:
        for path in stale:
            path.unlink(missing_ok=True)
        for source, target in moves:
            if source.exists():
                replace_file(source, target)

    try:
        finish()
    except KeyboardInterrupt:  # too late to go back, and half of the files would not match the rest
        finish()
        raise


def write_text(target: Path, text: str, encoding: str = "utf-8") -> None:
    write_bytes(target, text.encode(encoding))


def write_bytes(target: Path, content: bytes | Iterable[bytes]) -> None:
    """Write one file, whole or not at all."""
    refuse_overwrite([target])
    with _explained(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        with _replacing([target]):
            partial = _new_file(target.parent)
            try:
                with partial.open("wb") as file:
                    file.writelines([content] if isinstance(content, bytes) else content)
                _move(partial, target)
            finally:
                partial.unlink(missing_ok=True)


def library_failure(error: Exception, folder: Path) -> OSError:
    """The system error that GDAL or SQLite hid, raised again by growing the failed stage's largest file."""
    try:
        largest = max(folder.glob("*.*"), key=lambda path: path.stat().st_size, default=folder / "probe")
        with largest.open("ab") as file:
            file.write(bytes(2**20))
    except OSError as cause:
        return cause
    full = re.search("disk is full|no space|too large|disk space", str(error), re.IGNORECASE)
    return OSError(errno.ENOSPC if full else errno.EIO, str(error))


def csv_text(table: "pd.DataFrame") -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def defused(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell

    text = {name: table[name].astype(object).map(defused) for name in table.select_dtypes(exclude="number")}
    header = [defused(name) for name in table.columns]
    return table.assign(**text).to_csv(index=False, header=header, float_format="%.7g", lineterminator="\n")


def write_csv(target: Path, table: "pd.DataFrame") -> None:
    """Write a table as CSV with a byte-order mark, without which Excel garbles Persian."""
    write_text(target, csv_text(table), "utf-8-sig")
