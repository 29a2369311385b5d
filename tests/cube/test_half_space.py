"""The half space against Geertsma's closed forms, and the fixed grid against its table."""

import numpy as np
import pytest

from petro2seis._cube.half_space import HalfSpace, LatticeAxis
from petro2seis._cube.strain import on_fixed_grid
from tests.models.tables import assert_matches, read


def whole(source):
    return [slice(0, n) for n in source.shape[-2:]]


def nucleus(r, z, c, nu, volume_change):
    """The downward displacement at depth z, for a source at depth c and distance r."""
    a, d = z - c, z + c
    r1, r2 = np.sqrt(r**2 + a**2), np.sqrt(r**2 + d**2)
    shape = a / r1**3 + (2 * z - (3 - 4 * nu) * d) / r2**3 - 6 * z * d**2 / r2**5
    return volume_change / (4 * np.pi) * shape


def deform(source, spacing, top, nu, levels=16):
    """The displacement of each voxel's top, and its strain."""
    (dx, dy, dz), (nz, ny, nx) = spacing, source.shape
    space = HalfSpace(LatticeAxis(ny, dy), LatticeAxis(nx, dx), dz, nu)
    slabs = [(top + n * dz, source[n : n + levels].astype("f4")) for n in range(0, nz, levels)]
    sums = [space.sums(*slab) for slab in slabs]
    fields = [space.field(*slab, sums, *whole(source)) for slab in slabs]
    tops = [f.top_displacement + dz * (f.strain.cumsum(axis=0) - f.strain) for f in fields]
    return np.concatenate(tops), np.concatenate([field.strain for field in fields])


def at_one_voxel(source, step, dz, row, column):
    """With one thin level of strain, centred on the row's depth: u and strain at its z."""
    space = HalfSpace(*(LatticeAxis(n, step) for n in source.shape), dz, row.nu)
    sums = [space.sums(row.c_m - dz / 2, [source.astype("f4")])]
    if abs(row.z_m - row.c_m) < dz:
        field = space.field(row.z_m - dz / 2, [source.astype("f4")], sums, *whole(source))
    else:
        field = space.field(row.z_m - dz / 2, [None], sums, *whole(source))
    strain = field.strain[0][column]
    return field.top_displacement[column] + strain * dz / 2, strain


def test_the_box():
    rows, source = read("geertsma_box"), np.zeros((60, 40, 48))
    source[40:44, 10:26, 8:32] = -1e-3
    displacement, strain = deform(source, (25, 30, 10), 200, 0.25)
    at = rows.k.astype(int), rows.j.astype(int), rows.i.astype(int)
    np.testing.assert_allclose(displacement[at], rows.u_top_m, atol=1e-6, rtol=0)
    np.testing.assert_allclose(strain[at], rows.strain, atol=1e-8, rtol=0)


@pytest.mark.parametrize("row", list(read("geertsma_disk").itertuples()), ids=lambda row: row.Index)
def test_the_disk(row):
    step = row.radius_m / 40
    x = step * (np.arange(81 * 8) - 81 * 4 + 0.5) / 8
    inside = (np.hypot(x, x[:, None]) < row.radius_m).reshape(81, 8, 81, 8).mean(axis=(1, 3))
    u, _ = at_one_voxel(row.s_times_thickness_m * inside, step, 1.0, row, (40, 40))
    assert u == pytest.approx(row.u_m, 1e-3)


@pytest.mark.parametrize("row", list(read("geertsma_nucleus").itertuples()), ids=lambda r: r.Index)
def test_the_nucleus(row):
    assert nucleus(row.r_m, row.z_m, row.c_m, row.nu, row.volume_change_m3) == pytest.approx(
        row.u_m
    )
    if row.z_m == row.c_m:  # a voxel is no point for those in its own level
        return
    step = 25 if abs(row.z_m - row.c_m) > 500 else 2.5
    source = np.zeros((1, round(row.r_m / step) + 1))
    source[0, 0] = row.volume_change_m3 / (step**2 * 0.5)
    found = at_one_voxel(source, step, 0.5, row, (0, -1))
    assert found == pytest.approx((row.u_m, row.strain), 1e-3)


def test_the_fixed_grid():
    rows = read("fixed_grid")
    speed, density = on_fixed_grid(rows.strain, rows.strain - rows.s, rows.share, 5, 2)
    vp = rows.vp_chain_m_s * speed
    shift = np.cumsum(2000 * rows.dz_m * (1 / vp - 1 / rows.vp_base_m_s))
    expected = [rows.vp_m_s, rows.rho_kg_m3, rows.time_shift_ms]
    assert_matches([vp, rows.rho_chain_kg_m3 * density, shift], expected)
