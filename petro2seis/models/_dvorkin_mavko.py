"""Peak losses from the difference between a relaxed and an unrelaxed modulus."""

from enum import IntEnum
from typing import Any

import numpy as np

from petro2seis._engine.cache import compiled
from petro2seis._engine.maths import maximum, over_or_zero, sqrt
from petro2seis.models._declaration import POSITIVE, Choice, Number, Trait, model
from petro2seis.models._elasticity import p_modulus, peak, saturate, wood_pair
from petro2seis.models._frames import ALPHA_DRY


@model(
    "qp",
    "inverse_qp",
    source="Dvorkin and Mavko (2006); irreducible water after Dvorkin et al. (2014)",
    parameters={
        "irreducible_water_saturation": Number(
            "fraction", "stiff fluid that cannot gather in patches", (0, 1)
        ),
        "vp_only": Choice((False, True), "use the Vp-only form of Gassmann's equation"),
        "share": Number("fraction", "the part of the peak loss that acts", (0, 1)),
    },
    unused=lambda options: set() if options["vp_only"] else {"mu_mineral"},
    traits=(Trait.patches, Trait.peak),
)
def dvorkin_mavko_patchy(
    k_dry: float,
    mu_dry: float,
    k_mineral: float,
    porosity: float,
    stiff_saturation: float,
    k_stiff: float,
    k_soft: float,
    irreducible_water_saturation: float = 0,
    vp_only: bool = False,
    mu_mineral: float = np.nan,
    share: float = 1,
) -> float:
    """Flow between fully saturated patches and the rock round them.

    1/Qp = share (Mhi - Mlo) / (2 sqrt(Mhi Mlo))
    Mlo = M(S),  Mhi = 1 / (x / M(1) + (1 - x) / M(Si)),  x = (S - Si) / (1 - Si)

    M(s) is the P-wave modulus with the fluids finely mixed at stiff saturation s. With a share of 1
    this is the loss at the relaxation frequency, so an upper bound. Patches of all sizes from 1 cm
    to 1 m spread it over four decades of frequency, which leaves pi / ln(10^4), or a third. It is
    greatest in soft rock with a little gas, and 0 at S <= Si and at S = 1.
    """
    s, least = stiff_saturation, irreducible_water_saturation
    frame = p_modulus(k_dry, mu_dry) if vp_only else k_dry
    mineral = p_modulus(k_mineral, mu_mineral) if vp_only else k_mineral
    shear = 0.0 if vp_only else 4 / 3 * mu_dry
    low = saturate(frame, mineral, wood_pair(s, k_stiff, k_soft), porosity) + shear
    full = saturate(frame, mineral, k_stiff, porosity) + shear
    drained = saturate(frame, mineral, wood_pair(least, k_stiff, k_soft), porosity) + shear
    loss = peak(low, (1 - least) / ((s - least) / full + (1 - s) / drained))
    return 0.0 if (s <= least) | (s >= 1) | (porosity == 0) else share * loss


class LossForm(IntEnum):
    """The two forms of the loss in `shen_dvorkin`."""

    exact = 0
    published = 1


@model(
    "qp",
    "inverse_qp",
    source="Shen and Dvorkin (2015)",
    parameters={
        **ALPHA_DRY,
        "form": Choice.among(LossForm, "the peak loss, or the paper's (r - 1) / 2"),
    },
    traits=(Trait.patches, Trait.peak, Trait.relaxed),
)
def shen_dvorkin(
    vp: float,
    rho: float,
    k_mineral: float,
    mu_mineral: float,
    stiff_saturation: float,
    k_stiff: float,
    k_soft: float,
    alpha_dry: float = 0.05,
    form: LossForm = LossForm.exact,
) -> float:
    """The patchy loss of gas sand from its low-frequency Vp, with no porosity or dry frame.

    1/Qp = (r - 1) / (2 sqrt(r)),  r = max(c1 / (c2 + (c1 - c2) rho Vp^2 / M0), 1)
    c1 = a1 a2,  c2 = af (S a2 + (1 - S) a1),  a = alpha_dry + K / (M0 - K)

    a1, a2 and af are those of the stiff fluid, the soft one and their fine mix. The default
    alpha_dry comes from one gas well.
    """
    s, mineral = stiff_saturation, p_modulus(k_mineral, mu_mineral)
    k_mix = wood_pair(s, k_stiff, k_soft)
    stiff = alpha_dry + k_stiff / (mineral - k_stiff)
    soft = alpha_dry + k_soft / (mineral - k_soft)
    c1 = stiff * soft
    c2 = (alpha_dry + k_mix / (mineral - k_mix)) * (s * soft + (1 - s) * stiff)
    ratio = maximum(c1 / (c2 + (c1 - c2) * 1e-9 * rho * vp * vp / mineral), 1.0)
    loss = (ratio - 1) / 2 if form == LossForm.published else (ratio - 1) / (2 * sqrt(ratio))
    return 0.0 if (s <= 0) | (s >= 1) else loss


@compiled
def _window_loss(thickness: Any, dry: Any, pore: Any, storage: Any, window: Any, loss: Any) -> None:
    columns, cells = thickness.shape
    top = np.zeros(cells + 1)
    for c in range(columns):
        for k in range(cells):
            top[k + 1] = top[k] + (thickness[c, k] if thickness[c, k] > 0 else 0.0)
        for k in range(cells):
            if np.isnan(storage[c, k] + window[c, k]):
                continue
            upper = (top[k] + top[k + 1] - window[c, k]) / 2
            lower = upper + window[c, k]
            j = k
            while j > 0 and top[j] > upper:
                j -= 1
            total = mean_dry = mean_pore = mean_storage = mean_gain = 0.0
            while j < cells and top[j] < lower:
                weight = min(top[j + 1], lower) - max(top[j], upper)
                if weight > 0 and not np.isnan(storage[c, j]):
                    total += weight
                    mean_dry += weight * dry[c, j]
                    mean_pore += weight * pore[c, j]
                    mean_storage += weight * storage[c, j]
                    mean_gain += weight * over_or_zero(pore[c, j] ** 2, storage[c, j])
                j += 1
            relaxed = total / (mean_dry - over_or_zero(mean_pore**2, mean_storage))
            loss[c, k] = peak(relaxed, total / (mean_dry - mean_gain)) if total > 0 else 0.0


@model(
    "qp",
    "inverse_qp",
    source="Dvorkin and Mavko (2006)",
    parameters={"window": Number("m", "vertical length to average over", POSITIVE, 20)},
    traits=(Trait.column, Trait.peak),
)
def dvorkin_mavko_background(
    thickness: Any,
    k_dry: Any,
    mu_dry: Any,
    k_mineral: Any,
    mu_mineral: Any,
    porosity: Any,
    k_brine: Any,
    window: Any,
) -> Any:
    """Flow between soft and stiff layers, as if all were filled with brine.

    1/Qp = (Mhi - Mlo) / (2 sqrt(Mhi Mlo))
    1/Mlo = <1/Md> - <c>^2 / <s>,  1/Mhi = <1/Md - c^2 / s>
    c = 1/Md - 1/M0,  s = c + phi (1/Kw - 1/M0)

    <> averages over the window, whatever the neighbours' facies. A uniform column has no loss and
    coarse cells understate it, so add a constant. Let the window span several beds and stay well
    below a wavelength. As a ufunc it works down `axis` (a number, or an xarray dimension).
    """
    with np.errstate(all="ignore"):
        dry, mineral = (
            1 / np.maximum(p_modulus(k_dry, mu_dry), 1e-3),
            1 / p_modulus(k_mineral, mu_mineral),
        )
        pore = np.maximum(dry - mineral, 0)
        storage = pore + porosity * (1 / k_brine - mineral)
    loss = np.full(thickness.shape, np.nan)
    _window_loss(thickness, dry, pore, storage, window, loss)
    return loss
