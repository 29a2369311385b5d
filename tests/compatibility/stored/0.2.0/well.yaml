# Stored with release 0.2.0. Never edit it: later releases must give well.nc from it.
input:
  path: well.las
  variables:
    temperature: 75
    pore_pressure: 0.0103 * depth
    confining_pressure: 0.0215 * depth
out_of_range: clip
fluids:
  oil: {model: dead_oil}
facies:
  sand:
    where: clay < 0.4
    elastic: soft_sand
    qp: 100
  shale:
    where: rest
    elastic: han
    qp: 60
uncertainty:
  porosity: 0.02
output:
  variables: [vp, vs, rho, qp, qs, vp_vs, std_vp]
