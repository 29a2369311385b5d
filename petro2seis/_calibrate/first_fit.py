"""The fit of the frames of a first configuration."""

import warnings

import numpy as np

from petro2seis._base.errors import InputWarning
from petro2seis._calibrate.calibration import fit_wells, read_samples, starting
from petro2seis._calibrate.wells import AtWell
from petro2seis._config.document import Document
from petro2seis._inspect.reservoir_logs import ReservoirLogs
from petro2seis._inspect.rock import Frame
from petro2seis._readers.well.open import Placing

# In the order of the fields of a Frame. The third number of the expression is its burial.
_KEYS = ("cemented_fraction#3=0:8000", "friction=0:1", "coordination_number=4:14")
_POOR_FIT = 0.1  # of the mean Vp


def fitted_frames(logs: ReservoirLogs) -> dict[str, Frame]:
    """A frame for each kind of rock, fitted to Vp and Vs."""
    if not logs.kinds:
        return {}
    keys = {kind: [f"facies.{kind}.elastic.{key}" for key in _KEYS] for kind in logs.kinds}
    requests = [key for own in keys.values() for key in own]
    tables, names = list(logs.tables.values()), ", ".join(path.name for path in logs.tables)
    with warnings.catch_warnings():
        # They would speak of tables and keys that the user never sees.
        warnings.simplefilter("ignore", InputWarning)
        document, parameters = starting(Document.from_text(logs.config(), None), requests)
        places = [Placing()] * len(tables)
        samples = read_samples(document, tables, AtWell.of(None), None, places, None)
        fit = fit_wells(document, samples, parameters, "soft_l1")
    values = {each.name: each.start for each in parameters}
    values |= {each.name: value for each, value in zip(fit.parameters, fit.fitted, strict=True)}
    vp, frames = samples.names.index("vp"), {}
    for kind, own in keys.items():
        rows = fit.rows & (samples.facies == kind)
        rms = np.sqrt(np.nanmean((fit.after[vp] - samples.measured[vp])[rows] ** 2))
        burial, friction, contacts = (values[key.partition("=")[0]] for key in own)
        how = f"fitted to {rows.sum():,} rows of {names}; Vp misses by {rms:.0f} m/s rms"
        if rms > _POOR_FIT * np.nanmean(samples.measured[vp][rows]):
            how = f"GUESS: poorly {how}"
        frames[kind] = Frame(burial, round(friction, 2), contacts, how)
    return frames
