"""Synthetic stand-ins for the providers' files, and ways to look at what a download left."""

import contextlib
import os
import tempfile
from contextvars import copy_context
from pathlib import Path

import numpy as np
import osmium
import pytest
from osmium.osm.mutable import Node, Relation, Way
from support import write_raster
from typer.testing import CliRunner

from geosolar.cli import app

IRAN = (44, 25, 64, 40)
PAGE = b"<!DOCTYPE html><html><body>This site is not available in your country.</body></html>"


def geotiff(values, bounds=IRAN, **keywords) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        return write_raster(Path(folder) / "a.tif", np.float32(values), bounds, **keywords).read_bytes()


def around(mean, seed=0, shape=(90, 120)):
    return mean * np.random.default_rng(seed).uniform(0.8, 1.2, shape)


SPEED, NEWER_SPEED, SHAPE = geotiff(around(6)), geotiff(around(6, seed=1)), geotiff(around(2))


class Extract:
    """Ways are given as (lon, lat) corners. Tags are keywords, with `__` for `:`."""

    def __init__(self):
        self.nodes, self.ways, self.relations, self.ids = [], [], [], {}

    def node(self, place, **tags):
        if tags or place not in self.ids:
            self.nodes.append(Node(id=len(self.nodes) + 1, location=place, tags=_tags(tags)))
            self.ids[place] = len(self.nodes)
        return self.ids[place]

    def way(self, places, **tags):
        nodes = [self.node(place) if place else 10**6 for place in places]  # None lies beyond the extract
        self.ways.append(Way(id=len(self.ways) + 1, nodes=nodes, tags=_tags(tags)))
        return len(self.ways)

    def relation(self, outer, inner=(), **tags):
        members = [("w", way, "outer") for way in outer] + [("w", way, "inner") for way in inner]
        self.relations.append(Relation(id=len(self.relations) + 1, members=members, tags=_tags(tags)))

    def bytes(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            with osmium.SimpleWriter(str(path := Path(folder) / "a.osm.pbf")) as writer:
                for item in self.nodes + self.ways + self.relations:
                    writer.add(item)
            return path.read_bytes()


def _tags(tags):
    return {key.replace("__", ":"): value for key, value in tags.items()}


def square(lon, lat, side=0.1):
    return [(lon, lat), (lon + side, lat), (lon + side, lat + side), (lon, lat + side), (lon, lat)]


def one_line(voltage="230000", lon=54, lat=32) -> bytes:
    extract = Extract()
    extract.way([(lon, lat), (lon + 1, lat)], power="line", voltage=voltage)
    return extract.bytes()


def kept(folder):
    """The names that other commands would see."""
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(
        path.as_posix()
        for path in files
        if path.parts[0] not in ("unfinished", "checked.json", ".geosolar.lock")
    )


def download(*arguments, code=0):
    """The command, in this process, where the guard of the network holds."""
    done = copy_context().run(
        CliRunner().invoke, app, ["download", *map(str, arguments)], catch_exceptions=False
    )
    assert done.exit_code == code, done.output
    return done


@contextlib.contextmanager
def disk_full_at(size):
    """The system then refuses to let any file grow beyond `size` bytes."""
    if os.name == "nt":
        pytest.skip("Windows has no limit on the size of a process's files")
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
