# Stored with release 0.3.1. Never edit it: later releases must give mesh.nc from it.
input:
  path: case.pvd
  start: 2025-01-01
  time_unit: day
  grid: {z: up, length_unit: m}
  variables: {clay: 0.1, temperature: 45, confining_pressure: 30, gas_saturation: 0.3, water_saturation: 0.7}
fluids:
  brine: {salinity: 30000}
  gas: {model: mixture, hydrogen: 0.9, methane: 0.1}
facies:
  sand: {elastic: soft_sand, qp: 60, qs: 50}
execution: {memory: 2 GB}
