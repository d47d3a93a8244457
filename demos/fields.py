"""Quantities that wrap, for the phase demo: two models and a user's array."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .controls import Floats


class Model(NamedTuple):
    summary: str
    unit: str
    period: tuple[float, float]
    value: Callable[[Floats, Floats, float], Floats]
    """From x and y, which are 0 in the middle and reach 1 at the top and bottom, and seconds. Not yet wrapped."""


def doppler_velocity(x: Floats, y: Floats, seconds: float) -> Floats:
    """The speed toward a radar below the picture, of a drifting vortex and its small companion in a steady wind."""
    place = x + 1j * y
    centre = 0.22 * np.sin(0.31 * seconds) + 0.12j * np.sin(0.47 * seconds)
    companion = centre + 0.85 * np.exp(1j * (-0.7 - 0.25 * seconds))
    wind: Any = 9 - 7j
    for eye, radius, speed in ((centre, 0.3, 78), (companion, 0.14, -30)):
        offset = (place - eye) / radius
        swirl = 2 * offset / (1 + np.abs(offset) ** 2)  # greatest, and 1, at the radius
        bands = 1 + 0.13 * np.abs(swirl) * np.sin(2 * np.angle(offset) + 2.2 * np.abs(offset) - 1.3 * seconds)
        wind = wind + speed * (1j - 0.35) * swirl * bands
    beam = (-0.9 + 3j) - place
    return np.asarray((wind * beam.conj()).real / np.abs(beam))


def interferogram_phase(x: Floats, y: Floats, seconds: float) -> Floats:
    """Ground that swells over one magma chamber and sinks over another (Mogi's point source), and an orbit's ramp."""
    phase = 3.5 * x + 2 * y + 0.7 * np.sin(3.1 * x + 2 * np.sin(2.3 * y)) * np.cos(2.7 * y - x) + 0.6 * seconds
    swell = 1 + 0.2 * np.sin(0.4 * seconds)
    for east, south, depth, peak in ((0.0, -0.12, 0.62, 36 * swell), (0.62, 0.55, 0.36, -15), (-0.75, 0.5, 0.4, -13)):
        dx, dy = (x - east) / depth, (y - south) / depth
        phase = phase + peak * (1 + 0.4 * dx) / (1 + dx**2 + dy**2) ** 1.5  # seen from the side, so lopsided
    return np.asarray(phase)


MODELS = {
    "Vortex": Model(
        "Wind toward a Doppler radar, which folds all speeds into ±20 m/s.", "m/s", (-20, 20), doppler_velocity
    ),
    "Fringes": Model("A radar interferogram of a swelling volcano.", "rad", (-np.pi, np.pi), interferogram_phase),
}


class Recording(NamedTuple):
    name: str
    slices: NDArray[Any]
    """Real or complex, indexed [slice, y, x]."""
    period: tuple[float, float]
    nodata: list[float]

    def values(self, index: int) -> Floats:
        """One slice, with NaN where there is no data."""
        stored = self.slices[index]
        known = np.isfinite(stored)
        for value in self.nodata:
            known &= stored != value
        return np.where(known, np.angle(stored) if np.iscomplexobj(stored) else stored, np.nan).astype(np.float64)
