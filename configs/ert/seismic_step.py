#!/usr/bin/env python3
"""One realisation in, ERT's table of seismic responses out.

    python seismic_step.py CASE.EGRID observed/impedance.csv tables/impedance.csv

The observations are the change in impedance, in percent, from the first date to the last, as a
mean over the reservoir. Change the map here to whatever was done to the field's data.
"""

import sys
from pathlib import Path

import petro2seis as p2s

case, observed, table = sys.argv[1:]

cells = p2s.convert(p2s.open_grid(case), Path(__file__).with_name("rock.yaml"))
base = f"layer:{cells.sizes['k']}"
maps = p2s.horizon_map(cells, "layer:1", base=base, variable="pct_ai", date="last")
compared = p2s.compare(maps, observed, output=table, overwrite=True)
print(compared.attrs["summary"])
