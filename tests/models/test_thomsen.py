"""The anisotropic media, against reference tables and against full stiffness matrices."""

import numpy as np
import pytest

from petro2seis.models._layering import ELASTIC_VTI, VISCOELASTIC, VISCOELASTIC_VTI
from petro2seis.models._thomsen import is_unstable, passive_qs
from tests.models.tables import assert_matches, read


def golden_stacks():
    """The share of the first rock, both rocks with their Q, and the average with its 1/Q."""
    for row in read("vti_backus").to_numpy():
        rocks = row[1:17].reshape(2, 8)[:, [0, 1, 2, 6, 7, 3, 4, 5]]
        rocks[:, 3:5] = 1 / np.maximum(rocks[:, 3:5], 1e-15)
        yield row[0], rocks, row[17:]


def stiffness_matrix(vp, vs, qp, qs, epsilon, delta, gamma):
    angles = np.arctan([1 / qp, 1 / qs])
    c33, c44 = np.array([vp, vs]) ** 2 * np.cos(angles / 2) ** 2 * np.exp(1j * angles)
    c11, c66 = c33 * (1 + 2 * epsilon), c44 * (1 + 2 * gamma)
    c13 = (c33 - c44) * np.sqrt(1 + 2 * delta * c33 / (c33 - c44)) - c44
    matrix = np.diag([c11, c11, c33, c44, c44, c66])
    matrix[0, 1] = matrix[1, 0] = c11 - 2 * c66
    matrix[2, :2] = matrix[:2, 2] = c13
    return matrix


def test_the_backus_average_matches_the_reference_table():
    for share, rocks, expected in golden_stacks():
        with np.errstate(divide="ignore"):
            found = np.array(VISCOELASTIC_VTI.backus_pair(share, *map(tuple, rocks)))
            vertical = VISCOELASTIC.backus_pair(share, *map(tuple, rocks[:, :5]))
        assert tuple(found[:5]) == vertical
        found[3:5] = 1 / found[3:5]
        assert_matches(found, expected, rtol=1e-9)


def test_the_elastic_average_matches_the_lossless_rows():
    lossless = [stack for stack in golden_stacks() if not stack[2][3:5].any()]
    assert len(lossless) == 3
    for share, rocks, expected in lossless:
        found = ELASTIC_VTI.backus_pair(share, *map(tuple, np.delete(rocks, [3, 4], axis=1)))
        assert_matches(found, np.delete(expected, [3, 4]), rtol=1e-9)


@pytest.mark.parametrize("medium", [ELASTIC_VTI, VISCOELASTIC_VTI], ids=lambda medium: medium.name)
def test_a_time_average_takes_plain_means_unless_there_is_a_fluid(medium):
    def average(*rocks):
        losses = (50, 40) * ("qp" in medium.properties)
        terms = [medium.time_average.to_terms((*rock[:3], *losses, *rock[3:])) for rock in rocks]
        with np.errstate(divide="ignore"):
            return medium.time_average.from_terms(tuple(np.mean(terms, axis=0)))[-3:]

    shale = (3000, 1400, 2400, 0.2, 0.1, 0.3)
    assert_matches(average(shale, (2500, 1200, 2100, 0, 0, 0)), [0.1, 0.05, 0.15])
    assert average(shale, (1480, 0, 1025, 0, 0, 0)) == (0, 0, 0)


def test_a_rock_is_stable_where_its_stiffness_matrix_is_positive():
    rocks = np.random.default_rng(0).uniform([500, -0.4, -0.5, -0.6], [2200, 0.6, 1, 1.5], (500, 4))
    unstable = is_unstable(3000, *rocks.T)
    assert 100 < unstable.sum() < 400
    for (vs, *thomsen), found in zip(rocks, unstable, strict=True):
        matrix = stiffness_matrix(3000, vs, np.inf, np.inf, *thomsen)
        assert found == (matrix.imag.any() or np.linalg.eigvalsh(matrix.real).min() <= 0)


def test_qs_moves_just_far_enough_for_no_strain_to_gain_energy():
    def least_loss(vs, qp, qs, thomsen):
        losses = np.linalg.eigvalsh(stiffness_matrix(3000, vs, qp, qs, *thomsen).imag)
        return losses.min() / losses.max()

    low, high = [1000, 10, 10, 0.05, -0.05, 0.05], [1700, 200, 200, 0.3, 0.2, 0.4]
    moved = 0
    for vs, qp, qs, *thomsen in np.random.default_rng(1).uniform(low, high, (300, 6)):
        found, is_moved = passive_qs(3000, vs, qp, qs, thomsen)
        assert is_moved == (least_loss(vs, qp, qs, thomsen) < 0)
        if is_moved:
            assert min(qp, qs) < found < max(qp, qs)
            assert abs(least_loss(vs, qp, found, thomsen)) < 1e-8
        else:
            assert found == qs
        moved += is_moved
    assert 20 < moved < 200
