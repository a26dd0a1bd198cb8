"""A normal random field in space and time, as a sum of waves that can be read at any place alone.

    x(place, t) = Re Σ a_j(t) exp(i k_j · place)/√n

The wave vectors k are fixed, and only the amplitudes a are drawn. So the field is continuous, and a place's
values do not depend on the other places. Shinozuka and Jan (1972), Digital simulation of random processes
and its applications, Journal of Sound and Vibration 25(1), 111-128.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geosolar.core.arrays import Floats, Values

WAVES = 64  # of each part
Seasons = tuple[float, float]  # in winter and in summer
_KM_A_DEGREE, _MERIDIAN = 111.2, 53.5


@dataclass(frozen=True)
class Part:
    """One scale of the weather.

    Its covariance at a distance d, after τ days, is share × persistence^τ × exp(-|d - drift τ|²/km²).
    """

    km: float
    share: Seasons = (1.0, 1.0)
    persistence: Seasons = (0.0, 0.0)
    drift: Seasons = (0.0, 0.0)  # km a day, toward the east


def in_season(values: Seasons, day: Values) -> Floats:
    """A value on a day of the year: winter's from December to March, and summer's from June to September.

    >>> in_season((1.0, 3.0), np.array([15, 196])).tolist()
    [1.0, 3.0]
    """
    summer = np.clip(0.5 + np.cos(2 * np.pi * (day - 212) / 365), 0, 1)
    return values[0] + (values[1] - values[0]) * summer


def east_and_north(lat: Floats, lon: Floats) -> Floats:
    """Positions in km on a sinusoidal map about Iran's middle meridian."""
    return _KM_A_DEGREE * np.stack([(lon - _MERIDIAN) * np.cos(np.radians(lat)), lat])


def _wave_vectors(part: Part) -> Floats:
    """Even quantiles of the part's spectrum on a golden spiral, which covers it better than a draw does."""
    order = np.arange(WAVES) + 0.5
    length, angle = 2 * np.sqrt(-np.log(order / WAVES)) / part.km, order * np.pi * (np.sqrt(5) - 1) / 2
    return np.column_stack([length * np.cos(angle), length * np.sin(angle)])


def waves(parts: Sequence[Part], lat: Floats, lon: Floats, twin: int = 0) -> Floats:
    """The waves at some places, as waves × places. `amplitudes(...) @ waves(...)` is the field.

    Each `twin` is the same field so far away that it is another, and needs no amplitudes of its own.
    """
    phase = np.vstack([_wave_vectors(part) for part in parts]) @ (east_and_north(lat, lon) + twin * 1e5)
    return np.stack([np.cos(phase), -np.sin(phase)], axis=1).reshape(-1, len(lat)).astype(np.float32)


def amplitudes(parts: Sequence[Part], random: np.random.Generator, days: Floats) -> Floats:
    """The waves' amplitudes at evenly spaced `days` of the year, as times × waves.

        a(t + Δ) = ρ exp(-i k · drift Δ) a(t) + √(1 - ρ²) ε, with ρ = persistence^Δ

    Each is a complex AR(1) sequence. Wilks (2011), Statistical Methods in the Atmospheric Sciences, 3rd
    edition, section 9.3.
    """
    step = days[1] - days[0]

    def by_part(name: str) -> Floats:
        values = np.column_stack([in_season(getattr(part, name), days) for part in parts])
        return values[..., None].astype(np.float32)

    kept = by_part("persistence") ** np.float32(step)
    kept[0] = 0
    eastward = np.array([_wave_vectors(part)[:, 0] * step for part in parts], dtype=np.float32)
    turn = by_part("drift") * eastward
    carried = np.empty(turn.shape, np.complex64)
    carried.real, carried.imag = (kept * np.cos(turn), -kept * np.sin(turn)) if turn.any() else (kept, 0)
    series = random.standard_normal((len(days), len(parts), 2 * WAVES), np.float32)
    series *= np.sqrt(1 - kept**2)
    rows = series.view(np.complex64).reshape(len(days), -1)
    for before, row, factor in zip(rows, rows[1:], carried.reshape(rows.shape)[1:], strict=False):
        row += factor * before
    series *= np.sqrt(by_part("share") / WAVES)
    return series.reshape(len(days), -1)
