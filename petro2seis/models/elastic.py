"""Dry frames, velocity regressions and Gassmann's equation."""

from petro2seis.models._frames import critical_porosity, krief, shen_dvorkin
from petro2seis.models._gassmann import (
    constant,
    fluid_substitution,
    gassmann,
    gassmann_inverse,
    measured,
)
from petro2seis.models._granular import (
    constant_cement,
    contact_cement,
    hertz_mindlin,
    patchy_cement,
    soft_sand,
    stiff_sand,
)
from petro2seis.models._inclusions import dem, kuster_toksoz, self_consistent, xu_white
from petro2seis.models._koesoemadinata import velocity as koesoemadinata_mcmechan
from petro2seis.models._regressions import (
    eberhart_phillips,
    greenberg_castagna,
    han,
    mudrock,
    polynomial,
    raymer,
    wyllie,
)
from petro2seis.models._t_matrix import velocities as t_matrix
from petro2seis.models._weighted_cement import patchy_cement_weighted

__all__ = [
    "constant",
    "constant_cement",
    "contact_cement",
    "critical_porosity",
    "dem",
    "eberhart_phillips",
    "fluid_substitution",
    "gassmann",
    "gassmann_inverse",
    "greenberg_castagna",
    "han",
    "hertz_mindlin",
    "koesoemadinata_mcmechan",
    "krief",
    "kuster_toksoz",
    "measured",
    "mudrock",
    "patchy_cement",
    "patchy_cement_weighted",
    "polynomial",
    "raymer",
    "self_consistent",
    "shen_dvorkin",
    "soft_sand",
    "stiff_sand",
    "t_matrix",
    "wyllie",
    "xu_white",
]
