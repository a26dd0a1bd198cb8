"""Station tables and base layers shipped in the wheel. `data/rebuild.py` makes them."""

import importlib.util
from pathlib import Path

FOLDER = Path(__file__).parent


def package_folder(name: str) -> Path:
    """Where another package keeps its data files. Importing it could take long."""
    spec = importlib.util.find_spec(name)
    assert spec and spec.origin
    return Path(spec.origin).parent
