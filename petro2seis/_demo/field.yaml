# A synthetic field: a faulted anticline of channel sands and shale, with a gas cap over oil,
# at three dates of a waterflood. Change anything here, and then:
#
#   petro2seis check field.yaml
#   petro2seis run field.yaml --overwrite
#
# Bare numbers are in m, m/s, kg/m3, MPa, GPa, degC and fractions. Paths start from this folder.

input:
  path: reservoir.nc
  # Porosity, clay, saturations, pore pressure and facies are found in the file by their names,
  # and converted from its units. Only what it lacks goes here.
  variables:
    temperature: 6 + 0.036 * (depth - 120)
    confining_pressure: 1.2 + 0.021 * (depth - 120)   # the sea, then the rock below it

frequency: 30           # Hz, at which the velocities and Q hold
band: [10, 70]          # Hz, over which exports hold Q constant
out_of_range: error     # or clip, extrapolate, mask

fluids:
  brine: {salinity: 35000}
  oil: {api: 32, gas_gravity: 0.65, gas_oil_ratio: 35}
  gas: {gravity: 0.65}

facies:                 # `petro2seis models` lists the models and their parameters
  sand:
    codes: [1]
    elastic: {model: soft_sand, critical_porosity: 0.4, coordination_number: 8.6}
    # Losses add: a background Q, and flow between patches of water and gas, which lowers Qp alone.
    qp: [70, dvorkin_mavko_patchy]
    qs: dvorkin_mavko
  shale:                # between the channels, and also above and below the reservoir
    codes: [2]
    elastic: {model: constant, vp: 1650 + 0.75 * depth, vs: 380 + 0.65 * depth}
    density: gardner
    qp: 90
    qs: 60
  siltstone:            # no cell has it: it is a dipping wedge in the overburden
    elastic: {model: constant, vp: 1950 + 0.6 * depth, vs: 640 + 0.55 * depth}
    density: gardner
    qp: 110
    qs: 75
  limestone:            # a marker bed below the reservoir
    elastic: {model: constant, vp: 3700, vs: 1950}
    density: 2450
    qp: 200
    qs: 150

cube:                   # without this section, the result stays on the model's own cells
  spacing: [25, 25, 4]
  depth: [0, 1360]
  background:           # top down, wherever no cell is; a base is a depth or a surface
    - {facies: sea, base: 120}
    - {facies: shale, base: top_silt.xyz}
    - {facies: siltstone, base: base_silt.xyz}
    - {facies: shale, base: 1220}
    - {facies: limestone, base: 1300}
    - {facies: shale}

output:
  path: field.nc
  variables: [vp, vs, rho, qp, qs]    # try adding ai, d_ai, vp_vs or time_shift
