# Stored with release 0.3.0. Never edit it: later releases must give earth.nc from it.
input: {path: case.pvd, start: 2025-01-01, time_unit: day, grid: {z: up, length_unit: m}}
band: [10, 70]
facies:
  sand:
    where: rest
    elastic: {model: constant, vp: 3000, vs: 1600}
    density: 2200
    qp: 60
    qs: 50
    anisotropy: {epsilon: 0.1, delta: 0.04, gamma: 0.08}
    compaction: {coefficient: 1e-4}
  shale: {elastic: {model: constant, vp: 2700, vs: 1200}, density: 2350, qp: 100, qs: 70}
cube:
  spacing: [100, 100, 25]
  depth: [0, 750]
  margin: 100
  sides: extend
  strain: {}
  background:
    - {facies: sea, base: 100}
    - {facies: shale}
output:
  variables: [vp, vs, rho, qp, qs, epsilon, delta, gamma, strain, displacement]
  compression: zlib
