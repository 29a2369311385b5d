# A recipe of fmu-pem: its patchy cement with the default parameters, its oil and its minerals.
#
#   petro2seis run configs/fmu_pem.yaml -o fmu_pem.nc
#
# The comments give fmu-pem's names. It works in Pa, and has no Q. With the same fluids, Vp is within
# 0.4% of its library's on this input, and Vs and density within 0.04%; that library adds the cement
# to the mineral in Gassmann's equation. Its brine and gas may follow other equations than ours.

input:
  path: inputs/section.nc       # a slice of the demo's field; for your own, use --input
  variables:
    temperature: 45
    confining_pressure: 1.2 + 0.021 * (depth - 120)     # pressure, of type trend

minerals:
  quartz: {bulk_modulus: 36.8, shear_modulus: 44, density: 2650}
  clay: {bulk_modulus: 25, shear_modulus: 12, density: 2680}      # shale

fluids:
  brine: {salinity: 35000}
  oil: {model: han_batzle, reference_density: 865, gas_gravity: 0.763, gas_oil_ratio: 35}
  gas: {gravity: 0.763}
  mixing: wood                  # fluid_mix_method; or {model: brie, exponent: 3}

facies:
  reservoir:
    minerals: {clay: clay, quartz: rest}      # fraction_minerals, and the complement
    mineral_mixing: voigt_reuss_hill
    elastic:
      model: patchy_cement_weighted
      cement: 0.04                            # cement_fraction
      cement_mineral: quartz                  # cement
      critical_porosity: 0.4
      friction: 0.5                           # shear_reduction
      coordination_number: 9
      loose_coordination_number: 8.325108     # PorBased, at this critical porosity; for ConstVal, none

output:
  variables: [vp, vs, rho, k_fluid, rho_fluid]
