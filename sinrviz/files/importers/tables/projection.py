"""From degrees and map coordinates to true metres."""

from __future__ import annotations

import math

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network.radio import Floats
from sinrviz.phrases import shown

_EARTH_RADIUS = 6_371_000.0


def project(longitude: Floats, latitude: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    """Metres east and north of the nodes' centre, in the azimuthal equidistant projection."""
    from pyproj import Geod

    if not len(longitude):
        return longitude, latitude
    # A mean of directions, unlike one of angles, is right across the 180th meridian.
    around = np.mean(np.cos(np.radians(latitude)) * np.exp(1j * np.radians(longitude)))
    centre_longitude = round(math.degrees(np.angle(around)), 6)
    centre_latitude = round(
        math.degrees(math.atan2(np.mean(np.sin(np.radians(latitude))), abs(around))), 6
    )
    n = len(longitude)
    azimuth, _, distance = map(
        np.array,
        Geod(ellps="WGS84").inv(
            [centre_longitude] * n, [centre_latitude] * n, longitude.tolist(), latitude.tolist()
        ),
    )
    notes.append(
        "Projected latitude and longitude to metres east and north of "
        f"latitude {centre_latitude:.6f}, longitude {centre_longitude:.6f}."
    )
    angle = min(float(distance.max()) / _EARTH_RADIUS, 3.1)
    stretch = angle / math.sin(angle) - 1 if angle else 0.0
    if stretch > 0.001:
        notes.append(
            f"The nodes lie up to {distance.max() / 1000:,.0f} km from that centre, so a plane "
            f"stretches some distances by up to {stretch:.1%}."
        )
    return distance * np.sin(np.radians(azimuth)), distance * np.cos(np.radians(azimuth))


def from_reference_system(
    name: str, x: Floats, y: Floats, notes: list[str]
) -> tuple[Floats, Floats, bool]:
    """The coordinates in metres, or else in degrees, and whether they are degrees."""
    from pyproj import CRS, Proj
    from pyproj.exceptions import ProjError

    try:
        system = CRS(name.replace("+init=", ""))
        if system.is_geographic:
            return x, y, True
        if system.is_projected and len(x):
            projection = Proj(system)
            factors = projection.get_factors(*projection(x.mean(), y.mean(), inverse=True))
            # Web Mercator's "metres" are half as long at 60° north. Those of UTM are true.
            if max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1)) > 0.005:
                longitude, latitude = projection(x.tolist(), y.tolist(), inverse=True)
                notes.append(f"Converted from {system.name}, which does not keep distances here.")
                return np.array(longitude), np.array(latitude), True
        metres = system.axis_info[0].unit_conversion_factor
    except (ProjError, IndexError, ValueError):
        raise InputError(
            f"the reference system {shown(name)} is unknown; give the unit with --coordinates"
        ) from None
    return x * metres, y * metres, False
