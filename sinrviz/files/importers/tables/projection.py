"""Convert geographic positions to metres on a plane, and back.

A geographic position is a latitude and longitude, or a point in a map's coordinate system.
"""

from __future__ import annotations

import math

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network.radio import Floats
from sinrviz.phrases import shown

_EARTH_RADIUS = 6_371_000.0


def centre_of(longitude: Floats, latitude: Floats) -> tuple[float, float]:
    # A mean of directions, unlike one of angles, is right across the 180th meridian.
    around = np.mean(np.cos(np.radians(latitude)) * np.exp(1j * np.radians(longitude)))
    centre_longitude = round(math.degrees(np.angle(around)), 6)
    centre_latitude = round(
        math.degrees(math.atan2(np.mean(np.sin(np.radians(latitude))), abs(around))), 6
    )
    return centre_longitude, centre_latitude


def project(
    longitude: Floats, latitude: Floats, origin: tuple[float, float], notes: list[str]
) -> tuple[Floats, Floats]:
    """Convert degrees to metres east and north of `origin`, which is (longitude, latitude).

    The projection is azimuthal equidistant. Remarks for the user are appended to `notes`.
    """
    from pyproj import Geod

    n, (centre_longitude, centre_latitude) = len(longitude), origin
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


def unproject(x: Floats, y: Floats, origin: tuple[float, float]) -> tuple[Floats, Floats]:
    """Convert metres east and north of the origin back to longitudes and latitudes."""
    from pyproj import Geod

    n, azimuth = len(x), np.degrees(np.arctan2(x, y))
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(
        [origin[0]] * n, [origin[1]] * n, azimuth.tolist(), np.hypot(x, y).tolist()
    )
    return np.array(longitude), np.array(latitude)


def transform(source: str, target: str | None, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Convert points from the coordinate reference system `source` to `target`.

    The result is in degrees if `target` uses latitude and longitude. Otherwise it is in metres.

    If `target` is None, the points are only scaled to metres. Degrees cannot be scaled in this way,
    so a `source` in degrees then raises InputError.
    """
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS((target or source).replace("+init=", ""))
        if target and target != source:
            x, y = map(
                np.array, Transformer.from_crs(source, system, always_xy=True).transform(x, y)
            )
    except ProjError:
        raise InputError(f"the reference system {shown(source)} cannot be converted") from None
    if system.is_geographic and not target:
        raise InputError("these are degrees, but the nodes have no place on the Earth")
    scale = 1 if system.is_geographic else system.axis_info[0].unit_conversion_factor
    return x * scale, y * scale


def from_reference_system(
    name: str, x: Floats, y: Floats, notes: list[str]
) -> tuple[Floats, Floats, bool]:
    """Convert points from the coordinate reference system `name` to metres or degrees.

    Returns (x, y, is_degrees). Some systems, such as Web Mercator, stretch true distances. Their
    points are converted to longitude and latitude, and a remark for the user is appended to
    `notes`.
    """
    from pyproj import CRS, Proj, Transformer
    from pyproj.exceptions import ProjError

    def in_degrees() -> tuple[Floats, Floats, bool]:
        # A system has its own unit of angles, prime meridian and datum.
        to_degrees = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
        longitude, latitude = to_degrees.transform(x.tolist(), y.tolist())
        return np.array(longitude), np.array(latitude), True

    try:
        system = CRS(name.replace("+init=", ""))
        if system.is_geographic:
            return in_degrees()
        if system.is_projected and len(x):
            projection = Proj(system)
            factors = projection.get_factors(*projection(x.mean(), y.mean(), inverse=True))
            # Web Mercator's "metres" are half as long at 60° north. Those of UTM are true.
            if max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1)) > 0.005:
                notes.append(f"Converted from {system.name}, which does not keep distances here.")
                return in_degrees()
        metres = system.axis_info[0].unit_conversion_factor
    except (ProjError, IndexError, ValueError):
        raise InputError(
            f"the reference system {shown(name)} is unknown; give the unit with --coordinates"
        ) from None
    return x * metres, y * metres, False
