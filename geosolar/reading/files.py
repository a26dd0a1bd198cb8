"""Opening a file as pages, whatever its name ends in: compression, archives, workbooks and text."""

import io
import re
from collections.abc import Callable
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath

import pyarrow
from pyarrow.parquet import ParquetFile

from geosolar.core.errors import InputError
from geosolar.core.inputs import InMemory, Input, record_input
from geosolar.reading import formats
from geosolar.reading.archives import VECTOR_SUFFIXES, unzipped, zip_members
from geosolar.reading.decoding import encoding_of
from geosolar.reading.frames import plain_frame, points_frame
from geosolar.reading.pages import Page

_VECTOR = re.compile(
    rb'(?s)^SQLite format 3|^\x00\x00\x27\x0a|^fgb\x03|^\W*(<.*)?<(kml|gpx)\b|^\W*\{.*"features"'
)
_ENDINGS = re.compile(r"(\.(?!gz$)[a-z]\w{1,6})?(\.gz)?$", re.IGNORECASE)


def open_pages(path: Input, encoding: str | None = None) -> list[Page | InputError]:
    """The pages of a file. A bad member of an archive is given as its error, for others may be tables."""
    if isinstance(path, InMemory):
        return [Page(str(path), path.name, "DataFrame", plain_frame(path))]
    data = _read_bytes(path)
    members = zip_members(path, data)
    if (
        path.suffix.lower() in VECTOR_SUFFIXES
        or _VECTOR.search(data[:2000])
        or any(name.lower().endswith(VECTOR_SUFFIXES) for name in members)
    ):
        return [Page(str(path), _label(path.name), "points", points_frame(path))]
    if not members:
        return [*_pages(str(path), _label(path.name), data, encoding, _beside(path))]

    def companion(pattern: str) -> str:
        name = next((name for name in members if fnmatch(PurePosixPath(name).name, pattern)), None)
        return unzipped(f"{path} [{name}]", members[name]).decode("latin-1") if name else ""

    pages: list[Page | InputError] = []
    for name, member in sorted(members.items(), key=lambda item: -len(item[1])):  # the data before the notes
        source = f"{path} [{name}]"
        try:
            pages += _pages(source, _label(name), unzipped(source, member), encoding, companion)
        except InputError as error:
            pages.append(error)
    return pages


def read_text(path: Path) -> str:
    """A text file in any of the encodings that tables may have."""
    data = _read_bytes(path)
    return io.TextIOWrapper(io.BytesIO(data), encoding_of(str(path), data)).read()


def _label(name: str) -> str:
    """A file's name without its folder and its endings.

    >>> _label("St. A.csv.gz"), _label("mast 35.1")
    ('St. A', 'mast 35.1')
    """
    return _ENDINGS.sub("", PurePosixPath(name).name, count=1) or name


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it.")
        record_input(path)
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
    return unzipped(str(path), data)


def _beside(path: Path) -> Callable[[str], str]:
    def companion(pattern: str) -> str:
        file = next(path.parent.glob(pattern), None)
        return _read_bytes(file).decode("latin-1") if file else ""

    return companion


def _pages(
    source: str, label: str, data: bytes, chosen: str | None, companion: Callable[[str], str]
) -> list[Page]:
    if data.startswith(b"PAR1"):
        try:
            return [Page(source, label, "Parquet", ParquetFile(io.BytesIO(data)))]
        except (OSError, ValueError, pyarrow.ArrowException) as error:
            raise InputError(f"{source}: this Parquet file is damaged ({error}).") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(source, label, data)
    encoding = encoding_of(source, data, chosen, formats.code_page(data[:4096]))
    data = data.removesuffix(b"\x1a") if "16" not in encoding else data  # the end mark of DOS
    page = Page(
        source,
        label,
        f"CSV, {encoding.removesuffix('-sig')}",
        lambda: io.TextIOWrapper(io.BytesIO(data), encoding, "replace"),
        companion=companion,
    )
    if not any(line.strip() for line in page.head):
        raise InputError(f"{source}: the file is empty.")
    return [page]


def _workbook(source: str, label: str, data: bytes) -> list[Page]:
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = (book.get_sheet_by_name(name, load_merged_cells=False) for name in book.sheet_names)
        grids = {sheet.name: sheet.to_python(False) for sheet in sheets}
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a damaged workbook can make calamine panic, which is no Exception
        raise InputError(
            f"{source}: not a workbook that can be read ({error}). Remove its password, or save it again."
        ) from None
    grids = {name: grid for name, grid in grids.items() if grid}
    if not grids:
        raise InputError(f"{source}: the workbook is empty.")
    return [
        Page(f"{source} [{name}]" if len(grids) > 1 else source, label, "Excel", [*map(list, grid)], name)
        for name, grid in grids.items()
    ]
