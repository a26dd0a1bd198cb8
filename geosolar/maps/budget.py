"""The memory and disk space that a run will need, estimated before it starts."""

import shutil
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import psutil
import shapely

from geosolar.core.declaring import Need
from geosolar.core.errors import OutputError
from geosolar.land.grid import TILE
from geosolar.maps.job import Job
from geosolar.maps.workers import threads

_LIBRARIES = 450e6  # bytes of memory before any cell
_WORKING_BANDS = 350  # tile-sized arrays that one thread needs beside its results
_SHADING_BANDS = 1000  # more of them, for horizons and the moments of a whole day
_COMPRESSED = 1.3  # a COG and its blocks for the page, over its land cells' raw size; smooth layers take less
_PICTURE = 1.5e6
_TILE = 4 * TILE**2  # bytes of one band
_PER_VERTEX = 600  # bytes of the region's outline, as it is burned, projected and drawn
_PER_PAIR = 36  # bytes for each pair of stations, as their covariances are factorised
_FIRM_SHARED, _FIRM_THREAD = 100e6, 150e6  # bytes of the year's weather field, and of one thread's hours
_EXACT_SECONDS, _ESTIMATED_SECONDS, _NODE_SECONDS = 7e-3, 3e-5, 0.5  # of a core: a cell, and a square degree
_SMALL_RUN = 2e9  # bytes of memory


@dataclass(frozen=True)
class Budget:
    cells: int
    memory: float  # bytes
    disk: float  # of the output folder
    scratch: float = 0.0  # of the system's temporary folder

    @classmethod
    def of(cls, job: Job, pictures: bool = False) -> "Budget":
        cells, bands = job.grid.width * job.grid.height, len(job.bands)
        working = _WORKING_BANDS + (_SHADING_BANDS if job.needs_horizon else 0)
        memory = _LIBRARIES + _TILE * (bands * (2 * threads() + 2) + working * threads())
        memory += (_FIRM_SHARED + _FIRM_THREAD * threads()) * (Need.FIRM in job.needs)
        memory += _PER_VERTEX * shapely.get_num_coordinates(job.region.shape)
        stations = max(table["station"].nunique() for table in job.scenario.atlas.tables.values())
        memory += (_PER_PAIR + 4 * len(job.view.heights)) * stations**2
        land = job.region.shape.area / job.grid.resolution**2
        per_band = len(job.tiles) * _TILE + 4 * land * _COMPRESSED + (_PICTURE if pictures else 0)
        return cls(cells, memory, bands * per_band)

    @classmethod
    def of_waiting(cls, job: Job) -> "Budget":
        """The needs of a job whose bands only wait in the temporary folder."""
        return replace(cls.of(job), disk=0, scratch=len(job.bands) * len(job.tiles) * _TILE)

    @classmethod
    def of_screening(cls, job: Job) -> "Budget":
        """A screening writes one band, which it also holds in memory. Its other bands wait on disk."""
        usual, bands = cls.of(job), len(job.bands)
        memory = usual.memory + 4 * usual.cells
        return cls(usual.cells, memory, usual.disk / bands, (bands + 2) * len(job.tiles) * _TILE)

    def check(self, out: Path | None) -> None:
        """Stop unless the run fits. A large one may take half of the memory: other programs need theirs."""
        remedy = "Choose a coarser --resolution, a smaller --region, or fewer layers and months."
        total = psutil.virtual_memory().total
        if self.memory > max(total / 2, min(total, _SMALL_RUN)):
            raise OutputError(
                f"The grid is too large: it needs about {size(self.memory)} of memory, and this machine "
                f"can spare {size(total / 2)}. {remedy}"
            )
        needs: dict[int, float] = {}
        for folder, need in ((Path(tempfile.gettempdir()), self.scratch), (out, self.disk)):
            if folder and need:
                existing = next(
                    path for path in (folder.resolve(), *folder.resolve().parents) if path.exists()
                )
                disk = existing.stat().st_dev
                needs[disk] = needs.get(disk, 0) + need
                if needs[disk] > (free := shutil.disk_usage(existing).free):
                    raise OutputError(
                        f"The grid is too large for the disk of {existing}: {self.cells:,} cells need about "
                        f"{size(needs[disk])} while they are written, and {size(free)} is free. {remedy}"
                    )


def firm_estimate(job: Job) -> str:
    """What is said before a map of firm power: its method, and about how long it will take here."""
    area, estimated = job.region.shape.area, job.scenario.firm.estimated
    cells = area / job.grid.resolution**2
    seconds = cells * _ESTIMATED_SECONDS + area * _NODE_SECONDS if estimated else cells * _EXACT_SECONDS
    time = f"about {seconds / 60:,.0f} minutes" if seconds > 90 else "at most a minute or two"
    how = "estimated from a coarser lattice (or give --firm-method exact)" if estimated else "each exact"
    return f"Firm power: {cells:,.0f} cells, {how}. This takes {time} on one core."


def size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{max(count / 1e6, 1):.0f} MB"
