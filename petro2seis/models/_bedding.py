"""The axis of a rock's anisotropy, which is normal to its beds.

With (gx, gy) the gradient of a bed's depth, the axis points down along (-gx, -gy, 1). The tilt is
its angle from the vertical, and the azimuth its bearing from x towards y, both in degrees.
"""

from math import atan, atan2, cos, degrees, radians, sin, sqrt, tan

from petro2seis._base.quantities import ANGLES
from petro2seis._engine.cache import kernel
from petro2seis.models._layering import Averaging, Medium, Properties, Terms

_LEVEL = 1e-9  # a slope below this is round-off, which must not pick an azimuth


@kernel
def slope_of(angles: Properties) -> Terms:
    """The depth gradient along x and y, from the tilt and the azimuth."""
    tilt, azimuth = angles
    steepness = tan(radians(tilt))
    return -steepness * cos(radians(azimuth)), -steepness * sin(radians(azimuth))


@kernel
def angles_of(slope: Terms) -> Properties:
    """The tilt, and the azimuth from -180 to 180. A level bed has 0 for both."""
    along_x, along_y = slope
    x = 0.0 if abs(along_x) < _LEVEL else -along_x
    y = 0.0 if abs(along_y) < _LEVEL else -along_y
    return degrees(atan(sqrt(x * x + y * y))), degrees(atan2(y, x))


_BY_SLOPE = Averaging(slope_of, angles_of, terms=2)
BEDDING = Medium("bedding", ANGLES, _BY_SLOPE, _BY_SLOPE)
"""Gradients average, and angles do not. It serves beside any of the media of rocks."""
