"""Where files come from: their providers, or a mirror, which is an address or a folder."""

import contextlib
import os
import re
import urllib.parse
import urllib.request
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import requests

from geosolar.core.errors import OptionError
from geosolar.core.presenting import meter
from geosolar.downloading.causes import shown
from geosolar.downloading.failures import Absent, Refused, Unavailable
from geosolar.downloading.store import require_space
from geosolar.downloading.transfer import Transfer, new_session


@dataclass(frozen=True)
class Wanted:
    """A file: its usual name, its provider's address, and the other paths at which a mirror may hold it."""

    name: str
    address: str
    elsewhere: Sequence[str] = ()
    label: str = ""  # of the progress bar, if not the name


class Source(ABC):
    name: str

    @abstractmethod
    def fetch(self, wanted: Wanted, part: Path) -> str:
        """Fill `part`, and return where it came from."""


@dataclass
class Providers(Source):
    session: requests.Session
    name: str = "the provider"

    def fetch(self, wanted: Wanted, part: Path) -> str:
        try:
            Transfer(self.session, wanted.address, part, wanted.label or wanted.name).run()
        except Refused as error:
            raise Unavailable(
                f"{error} The file may have moved, or be closed to this program or to your network. If a "
                "browser cannot get it either, try another network, or a proxy in HTTPS_PROXY."
            ) from None
        return wanted.address


class WebMirror(Source):
    def __init__(self, session: requests.Session, address: str) -> None:
        self.session, self.address, self.name = session, urllib.parse.urlsplit(address), shown(address)

    def fetch(self, wanted: Wanted, part: Path) -> str:
        refusals = []
        for path in (wanted.name, *wanted.elsewhere):
            address = self.address._replace(path=f"{self.address.path.rstrip('/')}/{path}").geturl()
            try:
                Transfer(self.session, address, part, wanted.label or wanted.name).run()
                return shown(address)
            except Refused as error:
                refusals.append(error)
            except Absent:
                continue
        if refusals:
            raise Refused(f"{refusals[0]} The mirror may lack the file, or want a login for it.")
        raise Absent(f"{self.name} has no {wanted.name}: the server answered 404 Not Found.")


class FolderMirror(Source):
    def __init__(self, folder: Path) -> None:
        self.folder, self.name = folder, str(folder)

    def fetch(self, wanted: Wanted, part: Path) -> str:
        paths = [self.folder / path for path in (wanted.name, *wanted.elsewhere)]
        if not (path := next(filter(os.path.isfile, paths), None)):
            raise Absent(f"{self.name} has no {wanted.name}.")
        part.with_suffix(".json").unlink(missing_ok=True)  # the part is no server's from here on
        try:
            self._copy(path, part, wanted.label or wanted.name)
        except BaseException:
            part.unlink(missing_ok=True)
            raise
        return str(path)

    def _copy(self, path: Path, part: Path, label: str) -> None:
        size = path.stat().st_size
        with part.open("wb") as copy, meter(label) as show:
            require_space(part.parent, size)
            for chunk in _chunks(path):
                copy.write(chunk)
                show(copy.tell(), size)


def _chunks(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            while chunk := file.read(2**20):
                yield chunk
    except OSError as error:
        raise Unavailable(f"Cannot read {path}: {error.strerror}.") from None


@contextlib.contextmanager
def open_source(mirror: object) -> Iterator[Source]:
    with new_session() as session:
        yield Providers(session) if mirror is None else _mirror(mirror, session)


def _mirror(mirror: object, session: requests.Session) -> Source:
    if not isinstance(mirror, str | os.PathLike) or not str(mirror).strip():
        raise OptionError(f"--mirror: {mirror!r} is neither an address nor a folder.")
    text = str(mirror)
    if text.lower().startswith("file://"):
        text = urllib.request.url2pathname(text[len("file:") :].removeprefix("//"))
    elif re.match(r"[A-Za-z][\w+]+://", text):
        with contextlib.suppress(ValueError):
            parts = urllib.parse.urlsplit(text)
            is_file = parts.path.endswith((".tif", ".pbf", ".gpkg", ".zip"))
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not is_file:
                return WebMirror(session, text)
        raise OptionError(
            f"--mirror: {shown(text)} cannot be used. Give the http:// or https:// address of the folder "
            "that holds the files."
        )
    folder = Path(text).expanduser()
    if folder.is_file():
        raise OptionError(f"--mirror: {folder} is a file. Give the folder that holds it.")
    if not folder.is_dir():
        raise OptionError(f"--mirror: there is no folder {shown(text)}. An address begins with https://.")
    return FolderMirror(folder)
