"""Every test here has its own data folder and server, and fails if it reaches beyond loopback."""

import os
import socket
import time
from pathlib import Path

import pytest
from downloading.servers import Server

from geosolar.downloading import catalogue, transfer


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def allowed(host):
        if host != "127.0.0.1":
            pytest.fail(f"a test tried to reach {host}")  # no `except Exception` catches this
        return host

    monkeypatch.setattr(
        socket, "getaddrinfo", lambda host, *rest, **keys: look_up(allowed(host), *rest, **keys)
    )
    monkeypatch.setattr(socket.socket, "connect", lambda self, to: connect(self, (allowed(to[0]), to[1])))
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch) -> Path:
    monkeypatch.setenv("GEOSOLAR_DATA", str(folder := tmp_path / "داده ها"))
    return folder


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds that transfers would have waited."""
    waited = []
    monkeypatch.setattr(transfer, "time", type("Clock", (), {"sleep": waited.append, "time": time.time}))
    return waited


@pytest.fixture(autouse=True)
def provider(monkeypatch):
    """Stands in for every provider."""
    with Server() as server:
        for name, path in (("WIND_ATLAS", "wind"), ("GEOFABRIK", "asia"), ("COPERNICUS", "dem")):
            monkeypatch.setattr(catalogue, name, f"{server.url}/{path}")
        monkeypatch.setattr(catalogue, "SOLAR_ATLAS", f"{server.url}/sun")
        yield server


@pytest.fixture
def server():
    with Server() as server:
        yield server


@pytest.fixture
def stick(tmp_path) -> Path:
    (folder := tmp_path / "USB stick").mkdir()
    return folder
