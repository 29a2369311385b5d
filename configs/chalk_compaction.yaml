# A chalk dome that compacts as it is depleted. The sea floor sinks, and the stretched overburden
# delays every reflection from the reservoir. See docs/compaction.md.
#
#   petro2seis run configs/chalk_compaction.yaml -o chalk.nc
#   petro2seis report chalk.nc -o chalk.html
#
# The numbers are plausible, but belong to no real field.

input:
  path: inputs/chalk.nc         # a synthetic field at three dates; for your own, use --input
  variables:
    temperature: 4 + 0.04 * (depth - 80)

fluids:
  brine: {salinity: 70000}
  oil: {api: 36, gas_gravity: 0.75, gas_oil_ratio: 100}

facies:
  chalk:
    where: rest
    minerals: calcite
    elastic: {model: krief, exponent: 3.2}
    # The most porous chalk is the weakest. With no stress law, its velocity follows the R factor.
    compaction:
      coefficient: {along: porosity, points: [[0.1, 5e-5], [0.25, 2e-4], [0.45, 1.2e-3]]}
    qp: 80
    qs: 60
  shale:
    elastic: {model: constant, vp: 1750 + 0.3 * depth, vs: 450 + 0.25 * depth}
    density: 2010 + 0.09 * depth
    qp: 100
    qs: 60
  limestone:
    elastic: {model: constant, vp: 4300, vs: 2300}
    density: 2500
    qp: 200
    qs: 150

cube:
  spacing: [100, 100, 20]
  depth: [0, 3400]              # from the sea's surface, so that time_shift holds all of the delay
  margin: 1000
  background:
    - {facies: sea, base: 80}
    - {facies: shale, base: 3240}
    - {facies: limestone}
  strain: {poisson: 0.25, r_extension: 5, r_compression: 2}     # fit R to measured time shifts

output:
  variables: [vp, vs, rho, qp, qs, strain, displacement, time_shift]
