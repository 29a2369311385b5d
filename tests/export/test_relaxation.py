"""Mechanisms against values worked out by hand, and against the law of a constant Q."""

import numpy as np
import pytest

from petro2seis._export.relaxation import (
    Band,
    Mechanisms,
    fit_mechanisms,
    phase_velocity,
    quality,
)

close = np.testing.assert_allclose


def test_one_mechanism_has_the_debye_peak():
    """For weak loss, Q(f) / Q = (1 + x^2) / (2 x), and the velocity spans 1/Q from 0 Hz up."""
    one = Mechanisms(25, (25,))
    close(quality(one.modulus(1e4, [12.5, 25, 75])) / 1e4, [1.25, 1, 5 / 3], rtol=2e-4)
    close(1e4 * (phase_velocity(one.modulus(1e4, [0, 1e9])) - 1), [-0.5, 0.5], atol=1e-3)
    close(one.errors(Band(12.5, 50), (1e4, 1e4)).q, [0, 0.25], atol=2e-4)


def test_weighted_strengths():
    weighted = Mechanisms(1, (0.221, 1, 4.02), (1, 0.53, 1))
    unrelaxed, relaxing = weighted.moduli(8)
    close([*relaxing, unrelaxed], [0.15366, 0.09178, 0.19333, 1.22355], atol=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_a_fit_is_exact_at_the_reference_and_within_its_stated_errors(seed):
    random = np.random.default_rng(seed)
    reference = 10 ** random.uniform(0, 4)
    band = Band(reference / random.uniform(1.1, 3), reference * random.uniform(1.1, 2.5))
    q_range = random.uniform(15, 40), random.uniform(40, 1000)
    mechanisms = fit_mechanisms(band, reference, q_range, weighted=bool(seed % 2))
    q, frequency = random.uniform(*q_range, (50, 1)), random.uniform(*band, 50)
    close(quality(mechanisms.modulus(q, reference)), q)
    close(phase_velocity(mechanisms.modulus(q, reference)), 1)
    error = quality(mechanisms.modulus(q, frequency)) / q - 1
    assert np.abs(error).max() < mechanisms.errors(band, q_range).worst_q + 1e-3 < 0.03


def test_a_narrow_band_costs_one_mechanism():
    assert len(fit_mechanisms(Band(22, 28), 25, (30, 300)).frequencies) == 1
