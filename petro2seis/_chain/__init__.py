"""A facies' recipe as a graph of kernel calls. It builds terms, and touches no array.

A term is a number, or a node of the graph that stands for one number in each cell. From the input
to the result:

- `inputs` gives the grid's arrays as terms.
- `variables` turns those and the configuration into the standard variables, such as porosity.
- `rock` builds any other quantity when it is first asked for, by the rules in `constituents`,
  `frame` and `attenuation`. `net_to_gross` mixes two rocks.
- `build` makes a program of each facies' terms, beside those of `selection` and `columns`.

On the way, `record` collects range checks, faults and the steps that `explain` shows.
"""
