import datetime
import pickle
import warnings

import numpy as np
import pytest
import resfo
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._base.units import linear
from petro2seis._config.input_options import InputOptions
from petro2seis._grid.axes import check_dates
from petro2seis._readers.backend import Backend
from petro2seis._readers.lazy import OpenedFile
from petro2seis._readers.open import read_grid
from tests.readers.samples import write_case, write_records

ACTIVE = np.arange(24).reshape(2, 3, 4) != 5
ONES = np.ones(23)
DATES = ["2020-01-01", "2021-06-15"]


def small_case(folder, states=None, **options):
    usual = {
        date: {"PRESSURE": (200 + at) * ONES, "SWAT": 0.3 * ONES} for at, date in enumerate(DATES)
    }
    states = usual if states is None else states
    return write_case(folder / "Run.v2", ACTIVE, {"PORO": 0.2 * ONES}, states, **options)


@given(st.tuples(*[st.integers(1, 14)] * 3), st.integers(0, 99), st.integers(1, 3000))
def test_values_come_back_in_their_cells_whatever_the_chunks(tmp_path_factory, shape, seed, cells):
    rng = np.random.default_rng(seed)
    active = rng.random(shape) < 0.8
    active.flat[0] = True
    values = np.where(active, rng.random((3, *shape), np.float32), np.nan)
    states = {date: {"SWAT": values[at][active]} for at, date in enumerate(DATES)}
    path = write_case(
        tmp_path_factory.mktemp("case") / "A", active, {"PORO": values[2][active]}, states
    )
    ds = pickle.loads(pickle.dumps(read_grid([path], InputOptions(), cells)))
    np.testing.assert_array_equal(ds.SWAT.values, values[:2])
    np.testing.assert_array_equal(ds.PORO.values, values[2])
    np.testing.assert_array_equal(ds.z.values[:, 0, 0], 2002 + 4 * np.arange(shape[0]))
    assert ds.SWAT.chunks[0] == (1, 1)


@pytest.mark.parametrize("name", ["Run.v2", "RUN.V2", "Run.v2.UNRST", "run.v2.init", "Run.v2.DATA"])
def test_any_file_or_the_stem_names_the_case(tmp_path, name):
    small_case(tmp_path)
    (tmp_path / "Run.v2.DATA").write_text("RUNSPEC\n")
    assert set(open_grid(tmp_path / name).data_vars) == {"PORV", "PORO", "PRESSURE", "SWAT"}


def test_listing_several_files_of_a_case_reads_it_once(tmp_path):
    path = small_case(tmp_path)
    xr.testing.assert_identical(open_grid(sorted(tmp_path.iterdir())), open_grid(path))


def test_a_case_needs_no_restart_and_no_egrid(tmp_path):
    path = small_case(tmp_path, {})
    assert "time" not in open_grid(path).dims
    path.unlink()
    ds = open_grid(path.with_suffix(".INIT"))
    assert int(ds.PORO.count()) == 23
    assert "z" not in ds.coords


def test_a_deck_with_no_results_beside_it_is_read_itself(tmp_path, save):
    small_case(tmp_path, {}).with_suffix(".INIT").unlink()
    deck = save("Run.v2.DATA", "DIMENS\n4 3 2 /\nGDFILE\nRun.v2 /\nPORO\n24*0.25 /")
    assert int(open_grid(deck).PORO.count()) == 23


def test_a_value_that_the_simulator_left_unset_is_missing(tmp_path):
    path = write_case(tmp_path / "A", ACTIVE, {"SWL": np.r_[-1e20, ONES[1:]]}, {})
    assert int(open_grid(path).SWL.count()) == 22


def test_pvt_m_pressure_is_in_atmospheres(tmp_path):
    ds = open_grid(small_case(tmp_path, units=4))
    assert linear(ds.PRESSURE.units, "MPa")[0] == 0.101325
    assert float(ds.z[0, 0, 0]) == 2002


def test_a_gas_water_run_says_that_it_has_no_oil(tmp_path):
    assert open_grid(small_case(tmp_path, phases=6)).attrs["phases"] == "water gas"


def test_dates_beyond_2262(tmp_path):
    ds = open_grid(small_case(tmp_path, {"3025-01-01": {"PRESSURE": ONES}}))
    assert ds.time.values[0] == np.datetime64("3025-01-01")


@pytest.mark.parametrize(("frame", "x"), [("", 450_000 - 25 * 0.3048), ("MAP", 50 * 0.3048)])
def test_feet_under_a_map_origin_in_metres(tmp_path, frame, x):
    grid = [
        ("MAPUNITS", [b"METRES  "]),
        ("MAPAXES", [449_000.0, 7e6, 450_000, 7e6, 450_000, 7_001_000]),
        ("GRIDUNIT", [b"FEET    ", frame.ljust(8).encode()]),
    ]
    assert float(open_grid(small_case(tmp_path, grid=grid, units=2)).x[0, 0, 0]) == pytest.approx(x)


def test_an_array_missing_at_one_date_names_it(tmp_path):
    states = {
        DATES[0]: {"PRESSURE": ONES, "SGAS": ONES, "SOMAX": ONES},
        DATES[1]: {"PRESSURE": ONES},
    }
    ds = open_grid(small_case(tmp_path, states))
    assert float(ds.SGAS[0].mean()) == 1
    check_dates(ds.isel(time=[0]), ["SGAS", "SOMAX"])
    with pytest.raises(InputError, match="no SGAS at 2021-06-15"):
        ds.SGAS.compute()
    with pytest.raises(InputError, match="no SOMAX at 2021-06-15"):
        check_dates(ds, ["SOMAX"])


def test_a_wrong_count_names_the_keyword_and_both_counts(tmp_path):
    with pytest.raises(InputError, match="SWAT at 2020-01-01 has 20 values, but 23"):
        open_grid(small_case(tmp_path, {DATES[0]: {"SWAT": ONES[:20]}}))


def test_well_data_of_the_right_length_are_not_cells(tmp_path):
    assert "XWEL" not in open_grid(small_case(tmp_path, {DATES[0]: {"SWAT": ONES, "XWEL": ONES}}))


def test_files_of_different_runs_are_refused(tmp_path):
    path = small_case(tmp_path)
    write_case(tmp_path / "B", np.ones((1, 2, 2), bool), {}, {DATES[0]: {"SWAT": ONES[:4]}})
    (tmp_path / "B.UNRST").replace(path.with_suffix(".UNRST"))
    with pytest.raises(InputError, match="2 x 2 x 1.*4 x 3 x 2"):
        open_grid(path)


@pytest.mark.parametrize("suffix", ["UNRST", "FUNRST", "EGRID"])
def test_a_cut_anywhere_is_refused_or_loses_only_whole_steps(tmp_path, suffix):
    path = small_case(tmp_path, prefix="F" * suffix.startswith("F"))
    whole, damaged = open_grid(path).compute(), path.with_suffix("." + suffix)
    content = damaged.read_bytes()
    boundaries = [] if suffix == "FUNRST" else [each.start for each in resfo.lazy_read(damaged)]
    told = 0
    for length in [*range(0, len(content), len(content) // 97), *boundaries]:
        damaged.write_bytes(content[:length])
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", InputWarning)
                ds = open_grid(path)
        except InputError as error:
            assert damaged.name in str(error)
            told += 1
        else:
            told += any(f"{damaged.name} is truncated" in str(each.message) for each in caught)
            xr.testing.assert_equal(ds, whole.sel(time=ds.time))
    assert told > 90


def test_damage_inside_an_array_is_refused(tmp_path):
    path = small_case(tmp_path).with_suffix(".INIT")
    path.write_bytes(path.read_bytes()[:-4] + b"\1\2\3\4")
    with pytest.raises(InputError, match="damaged inside PORO"):
        open_grid(path).PORO.compute()


def test_a_file_that_changes_after_opening_is_refused(tmp_path):
    ds = open_grid(small_case(tmp_path))
    small_case(tmp_path, {DATES[1]: {"PRESSURE": ONES}})
    with pytest.raises(InputError, match="has changed since it was opened"):
        ds.PRESSURE[0].compute()


def test_an_absurd_size_is_refused(tmp_path):
    records = [("GRIDHEAD", [1, 10**6, 10**6, 10**6]), ("COORD", [0.0]), ("ZCORN", [0.0])]
    write_records(tmp_path / "A.EGRID", [*records, ("ENDGRID", None)])
    with pytest.raises(InputError, match="beyond the limit"):
        open_grid(tmp_path / "A.EGRID")


def test_unified_and_separate_restarts_side_by_side_are_announced(tmp_path):
    path = small_case(tmp_path, {DATES[0]: {"PRESSURE": ONES}})
    path.with_suffix(".UNRST").replace(path.with_suffix(".X0007"))
    small_case(tmp_path)
    with pytest.warns(InputWarning, match="both Run.v2.UNRST and Run.v2.X0007"):
        assert open_grid(path).sizes["time"] == 2
    assert open_grid(path.with_suffix(".X0007")).sizes["time"] == 1


def test_two_dates_of_500_read_only_those_two(tmp_path, monkeypatch):
    days = (datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in range(500))
    ds = open_grid(
        small_case(tmp_path, {str(day): {"SWAT": at * ONES} for at, day in enumerate(days)})
    )
    reads, read = [], OpenedFile.read
    monkeypatch.setattr(OpenedFile, "read", lambda *call: reads.append(call[2]) or read(*call))
    assert ds.SWAT[[7, 400], 0, 0, 0].values.tolist() == [7, 400]
    assert reads == [23 * 4 + 8] * 2


def test_the_xarray_backend(tmp_path):
    path = small_case(tmp_path)
    expected = open_grid(path)
    ds = xr.open_dataset(path, engine=Backend, drop_variables="PORV")
    assert ds.PRESSURE.chunks is None
    assert ds.PRESSURE[1, 0, [0, 2], 3].values.tolist() == [201, 201]
    xr.testing.assert_equal(ds, expected.drop_vars("PORV"))
    assert xr.open_dataset(path, engine=Backend, chunks={}).SWAT.chunks == expected.SWAT.chunks
