# Hydrogen stored in a sandstone. The section's gas cap stands in for it, and brine fills the rest.
#
#   petro2seis run configs/hydrogen_storage.yaml -o hydrogen_storage.nc

input:
  path: inputs/section.nc       # a slice of the demo's field; for your own, use --input
  phases: {oil: brine}          # as for an H2STORE run, which carries its brine as the oil phase
  variables:
    temperature: 6 + 0.036 * (depth - 120)
    confining_pressure: 1.2 + 0.021 * (depth - 120)

fluids:
  brine: {salinity: 80000}
  # Mole fractions, which add up to 1. Where hydrogen meets a cushion gas, they can be arrays of
  # the run: {model: mixture, hydrogen: YH2, methane: 1 - YH2}.
  gas: {model: mixture, hydrogen: 0.9, methane: 0.1}

facies:
  sand:
    codes: [sand]
    elastic: {model: soft_sand, friction: 0.5}
    qp: [80, dvorkin_mavko_patchy]
    qs: 60
  caprock:
    where: rest
    elastic: {model: constant, vp: 1650 + 0.75 * depth, vs: 380 + 0.65 * depth}
    density: {model: gardner, lithology: shale}
    qp: 90
    qs: 60

output:
  # Hydrogen and methane have much the same modulus, so it is the density that tells them apart.
  variables: [vp, vs, rho, qp, qs, d_rho]
