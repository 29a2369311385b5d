# Stored with release 0.2.0. Never edit it: later releases must give cube.nc from it.
input:
  path: FIELD.EGRID
  variables:
    clay: 0.08
    temperature: {along: depth, points: [[1900, 70], [2100, 76]]}
    confining_pressure: 440 bar
frequency: 25
fluids:
  brine: {salinity: 60000}
  oil: {reference_density: 860}
  gas: {}
  mixing: brie
facies:
  sand:
    where: SATNUM == 1
    elastic: {model: stiff_sand, coordination_number: 7}
    stress: hertz
    qp: [90, dvorkin_mavko_patchy]
    qs: dvorkin_mavko
  shale:
    where: rest
    elastic: {model: constant, vp: 1900 + 0.45 * depth, vs: 1400}
    density: 2.35 g/cm3
    qp: 80
    qs: 50
cube:
  spacing: [40, 40, 10]
  depth: [1980, 2060]
  background:
    - {facies: shale}
scenarios:
  base: {}
  softer: {facies.sand.elastic.coordination_number: 5}
output:
  variables: [vp, vs, rho, qp, qs, pct_ai, twt]
  compression: zlib
