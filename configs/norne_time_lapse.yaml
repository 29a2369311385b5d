# Time-lapse on the Norne field, 2001 to 2006: what changes, and is it pressure or fluid?
#
#   petro2seis run configs/norne_time_lapse.yaml --input NORNE_ATW2013.EGRID -o norne_4d.nc
#   petro2seis map norne_4d.nc --horizon layer:1 --base layer:22 --variable d_ai --date last -o 4d.png
#
# The map covers the whole reservoir, with the three scenarios on one colour scale. It warns that
# the window is filled only in part, as layer 4 is inactive.
#
# The run needs a simulation of the public Norne deck (OPM's opm-data) with restarts at these dates.
# The recipes are plausible, but are not calibrated to Norne's wells.
input:
  dates: [2001-08-01, 2003-07-10, 2004-08-16, 2006-08-01]
  baseline: 2001-08-01
  variables:
    clay: 0.1
    temperature: 98 degC
    confining_pressure: 0.0205 * depth

# Near the injectors the pore pressure passes the overburden. Those cells are flagged.
out_of_range: extrapolate

fluids:
  brine: {salinity: 60000}
  oil: {api: 33, gas_gravity: 0.7}
  gas: {gravity: 0.7}

facies:
  sand:
    where: rest
    # The frame holds at 25 MPa, and the law carries it to each cell's pressure at each date.
    elastic: {model: stiff_sand, coordination_number: 7}
    stress: {model: macbeth, reference_pressure: 25}
    qp: [100, {model: dvorkin_mavko_patchy, patch_fluid: all}]
    non_net: shale
  shale:
    elastic: {model: constant, vp: 3100, vs: 1550}
    density: 2450
    qp: 80

scenarios:
  full: {}
  pressure_only:
    input.variables.water_saturation: baseline(SWAT)
    input.variables.gas_saturation: baseline(SGAS)
    input.variables.gas_oil_ratio: baseline(gas_oil_ratio)
  saturation_only:
    input.variables.pore_pressure: baseline(pore_pressure)

output:
  variables: [vp, vs, rho, qp, qs, d_vp, d_vs, d_ai, pct_ai]
