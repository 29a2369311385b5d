"""What solvers and viewers get of a cube's anisotropy."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._export.fitted_q import Specfem3dFit
from petro2seis._export.relaxation import Band
from tests.export.cubes import cube
from tests.models.test_thomsen import stiffness_matrix

ROCK = {"vp": 3000, "vs": 1400, "rho": 2400, "qp": 30, "qs": 20}
THOMSEN = {"epsilon": 0.2, "delta": 0.1, "gamma": 0.25}
VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


def shale(**others):
    grid = cube(dx=4.0, dy=4.0)
    values = ROCK | THOMSEN | others
    return grid.assign({name: xr.full_like(grid.vp, value) for name, value in values.items()})


def in_tomography_file(folder):
    """The first node's stiffness tensor, and its other columns."""
    node = np.loadtxt(folder / "tomography_model.xyz", skiprows=4)[0]
    matrix = np.zeros((6, 6))
    matrix[np.triu_indices(6)] = node[3:24]
    return matrix + np.triu(matrix, 1).T, node[24:]


def tensor(matrix):
    return matrix[VOIGT[:, :, None, None], VOIGT]


def test_sofi2d_gets_thomsens_parameters_one_mechanism_and_a_shorter_step(tmp_path):
    exported = p2s.export(shale(), "sofi2d", tmp_path, band=(10, 60))
    assert {'"WEQ" : "VEL_VTI",', '"L" : "1",'} <= set(exported.parameters)
    for name in ("epsilon", "delta"):
        np.testing.assert_allclose(np.fromfile(tmp_path / f"model.{name}", "<f4"), THOMSEN[name])
    assert exported.limits.fastest >= 3000 * 1.4**0.5


@pytest.mark.parametrize(
    ("line", "heading"),
    [(None, 0), ("x=455004", 90), ((455012.5, 7319012.25, 455000.5, 7319000.25), 225)],
)
def test_sofi2d_gets_the_apparent_tilt_along_its_line(tmp_path, line, heading):
    exported = p2s.export(shale(tilt=30, azimuth=20), "sofi2d", tmp_path, line=line)
    assert '"WEQ" : "VEL_TTI",' in exported.parameters
    slope = np.tan(np.radians(30)) * np.cos(np.radians(20 - heading))
    theta = np.fromfile(tmp_path / "model.theta", "<f4")
    np.testing.assert_allclose(np.tan(np.radians(theta)), slope, rtol=1e-5)


def test_sofi2d_warns_where_its_own_rule_gains_energy(tmp_path):
    with pytest.warns(p2s.InputWarning, match="loss of c13"):
        p2s.export(shale(vs=2110, qs=60, epsilon=0, delta=0.05, gamma=0), "sofi2d", tmp_path)


def test_specfem3d_gets_the_tensor_turned_to_the_axis_with_z_up(tmp_path):
    elastic = shale(tilt=30, azimuth=110).drop_vars(["qp", "qs"])
    exported = p2s.export(elastic, "specfem3d", tmp_path)
    assert any(line.startswith("ANISOTROPY") and ".true." in line for line in exported.parameters)
    assert "The result has no Q, so the model has no loss" in exported.notes

    tilt, azimuth = np.radians([30, 110])
    axis = np.array([np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth), -np.cos(tilt)])
    across = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    turn = np.stack([np.cross(across, axis), across, axis], axis=1)
    upright = 2400 * stiffness_matrix(3000, 1400, np.inf, np.inf, *THOMSEN.values()).real
    expected = np.einsum("ia,jb,kc,ld,abcd", turn, turn, turn, turn, tensor(upright))
    matrix, others = in_tomography_file(tmp_path)
    np.testing.assert_allclose(tensor(matrix), expected, atol=1e-6 * expected.max())
    assert others.tolist() == [2400]


def test_specfem3d_relaxes_the_file_to_the_cubes_rock(tmp_path):
    lines = p2s.export(shale(), "specfem3d", tmp_path, band=(10, 60)).parameters
    periods = [float(line.split("=")[1]) for line in lines if "ATTENUATION_PERIOD" in line]
    fit = Specfem3dFit(3, Band(1 / max(periods), 1 / min(periods)), 25.0)
    matrix, (_, qp, qs) = in_tomography_file(tmp_path)

    # The solver's own steps, from the file to the stiffnesses at 25 Hz.
    shear, bulk = matrix[5, 5], matrix[0, 0] - 4 / 3 * matrix[5, 5]
    share = 4 / 3 * shear / matrix[0, 0]
    bulk_q = (1 - share) * qp * qs / (qs - share * qp)
    now, unrelaxed = fit.modulus(np.array([[bulk_q], [qs]]), np.array([25, 1e9])).T
    less_bulk, less_shear = (unrelaxed - now) * [bulk, shear]
    c11, c33 = np.diag(matrix)[[0, 2]] - less_bulk - 4 / 3 * less_shear
    c44 = matrix[3, 3] - less_shear

    speeds = [1 / np.sqrt(2400 / modulus).real for modulus in (c33, c44, c11)]
    np.testing.assert_allclose(speeds, [3000, 1400, 3000 * 1.4**0.5], rtol=3e-4)
    np.testing.assert_allclose([c33.real / c33.imag, c44.real / c44.imag], [30, 20], rtol=0.025)


@pytest.mark.parametrize("to", ["sofi3d", "specfem2d", "seissol", "salvus"])
def test_a_format_that_drops_the_anisotropy_says_so(tmp_path, to):
    with pytest.warns(p2s.InputWarning, match=r"anisotropy \(epsilon, delta, gamma\) is dropped"):
        exported = p2s.export(shale(), to, tmp_path)
    assert "is dropped" in exported.files[-1].read_text()


def shale_under_a_sea():
    marine = shale()
    for name, value in {"vp": 1480, "vs": 0, "rho": 1025, **dict.fromkeys(THOMSEN, 0)}.items():
        marine[name][:2] = value
    return marine


def test_sofi2d_gets_a_free_surface_only_without_loss(tmp_path):
    marine = shale_under_a_sea()
    with pytest.warns(p2s.InputWarning, match="no ghosts or multiples"):
        assert '"FREE_SURF" : "0",' in p2s.export(marine, "sofi2d", tmp_path / "lossy").parameters
    elastic = marine.drop_vars(["qp", "qs"])
    assert '"FREE_SURF" : "1",' in p2s.export(elastic, "sofi2d", tmp_path / "elastic").parameters


def test_specfem3d_drops_it_under_a_sea_and_says_so(tmp_path):
    marine = shale_under_a_sea()
    with pytest.warns(p2s.InputWarning, match="only for a model with no sea"):
        p2s.export(marine, "specfem3d", tmp_path)
    node = np.loadtxt(tmp_path / "tomography_model.xyz", skiprows=4)[0]
    assert node[3:].tolist() == list(ROCK.values())


@pytest.mark.parametrize("to", ["sofi2d", "specfem3d", "sofi3d"])
def test_parameters_of_zero_change_no_file(tmp_path, to):
    zeros = shale(**dict.fromkeys(THOMSEN, 0), tilt=10, azimuth=0)
    first = p2s.export(zeros, to, tmp_path / "zeros")
    second = p2s.export(zeros[list(ROCK)], to, tmp_path / "none")
    assert [path.read_bytes() for path in first.files] == [p.read_bytes() for p in second.files]


def test_a_partial_or_unstable_anisotropy_is_refused(tmp_path):
    with pytest.raises(p2s.InputError, match="gamma"):
        p2s.export(shale().drop_vars("gamma"), "specfem3d", tmp_path)
    with pytest.raises(p2s.InputError, match="no stable solid"):
        p2s.export(shale(delta=-0.45), "sofi2d", tmp_path)


def test_a_viewer_gets_every_variable(tmp_path):
    p2s.export(shale(tilt=30, azimuth=-110), "rsf", tmp_path)
    for name, value in (THOMSEN | {"tilt": 30, "azimuth": -110}).items():
        np.testing.assert_allclose(np.fromfile(tmp_path / f"{name}.rsf@", "<f4"), value)
