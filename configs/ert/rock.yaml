# The rock of seismic_step.py, for any black-oil run. Calibrate it before you match a history.
input:
  variables:
    clay: 0.1
    temperature: 6 + 0.034 * depth
    confining_pressure: 0.0226 * depth

# A realisation with a few odd cells should still give its table.
out_of_range: extrapolate

fluids:
  brine: {salinity: 50000}
  oil: {api: 33, gas_gravity: 0.7}
  gas: {gravity: 0.7}

facies:
  sand:
    where: rest
    elastic: {model: stiff_sand, coordination_number: 7}
    qp: 100

output:
  variables: [pct_ai]
