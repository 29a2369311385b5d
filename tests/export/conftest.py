import itertools

import pytest

from petro2seis._export import volume


@pytest.fixture
def export(cli, tmp_path, monkeypatch):
    """Save a Dataset and export it in many slabs. Returns the folder and the outcome."""
    monkeypatch.setattr(volume, "SLAB", 110)
    count = itertools.count()

    def run(ds, target, *options, status=0, name="cube.nc"):
        place = tmp_path / str(next(count))
        place.mkdir()
        ds.to_netcdf(place / name)
        outcome = cli("export", place / name, "--to", target, "-o", place / "out", *options)
        assert outcome.status == status, outcome.err
        assert (place / "out").exists() == (status == 0)
        return place / "out", outcome

    return run
