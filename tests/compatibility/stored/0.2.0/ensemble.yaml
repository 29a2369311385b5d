# Stored with release 0.2.0. Never edit it: later releases must give ensemble.nc from it.
# It uses keys and spellings that the schema does not list.
Input:
  path: [FIELD.EGRID]
  dates: 20230705
  date_tolerance: 1 week
  variables: {clay: 8 %, temperature: 167 degF, confining_pressure: 6400 psi}
fluids:
  oil: {cap_gor: yes, pressure_correction: off}
  gas: {}
minerals:
  Chert: {bulk_modulus: 26, shear_modulus: 32, density: 2.35 g/cc}
facies:
  sand:
    where: SATNUM == 1
    minerals: {chert: 0.1, quartz: rest}
    Elastic: {Model: Raymer, shear: {model: mudrock, slope: 1.1}}
    stress: none
  shale:
    where: rest
    minerals: clay
    fluids: {oil: none, gas: none}
    elastic:
      model: polynomial
      vp: [3400, {coefficient: -5000, porosity: 1}]
      vs: [1800, [-3000, 1]]
      ranges: {porosity: [0.05, 0.3]}
      standard_error: {vp: 90, vs: 60}
  cap:
    elastic: {model: constant, vp: 2500, vs: 1100}
    density: 2300
cube:
  spacing: [80, 60, 20]
  depth: [1960, 2060]
  upscaling: Time_Average
  background:
    - {facies: sea, base: 1970}
    - {facies: cap, base: {file: top.xyz, z: up, units: ft}}
    - {facies: cap}
sweep:
  fluids.brine.salinity: [30000, 90000]
uncertainty:
  porosity: {relative: 0.05}
output:
  variables: vp, std_vp
  statistics: mean
