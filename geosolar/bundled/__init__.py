"""Station tables and base layers shipped in the wheel. `data/rebuild.py` makes them."""

from pathlib import Path

FOLDER = Path(__file__).parent
