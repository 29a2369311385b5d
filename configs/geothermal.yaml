# Hot water under a steam cap. The section's gas stands in for the steam, and water fills the rest.
#
#   petro2seis run configs/geothermal.yaml -o geothermal.nc

input:
  path: inputs/section.nc       # a slice of the demo's field; for your own, use --input
  phases: {oil: brine}          # the section has oil, which is water here
  variables:
    # A simulator gives these two. Where water and steam meet, they lie on the boiling curve.
    temperature: 280
    pore_pressure: where(gas_saturation > 0, 6.42, 8)
    confining_pressure: 0.023 * depth

fluids:
  brine: water                  # pure water, which holds far beyond the 250 degC of brine
  gas: steam
  mixing: wood                  # nothing boils or condenses within a wave's period

facies:
  rock:
    elastic: stiff_sand
    qp: [60, dvorkin_mavko_patchy]
    qs: 50

output:
  variables: [vp, vs, rho, qp, qs, vp_vs, k_fluid]      # steam shows as a low Vp/Vs
