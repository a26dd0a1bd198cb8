"""What `--mirror` may be."""

import pytest

from geosolar.core.errors import OptionError
from geosolar.downloading.catalogue import SOLAR_ZIP
from geosolar.downloading.sources import open_source


def test_the_address_of_the_solar_zip_is_no_folder():
    with (
        pytest.raises(OptionError, match="address of the folder"),
        open_source(f"http://localhost/{SOLAR_ZIP}"),
    ):
        pass
