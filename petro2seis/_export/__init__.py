"""Files for wave solvers and viewers. Each format is a module with a function `plan`."""

# What each format is given: a whole model, a line through one, or any variables of a cube or grid.
FORMATS = {
    "sofi2d": "line",
    "sofi3d": "model",
    "fdelmodc": "line",
    "specfem2d": "line",
    "specfem3d": "model",
    "sw4": "model",
    "seissol": "model",
    "salvus": "model",
    "segy": "cube",
    "rsf": "cube",
    "vtk": "cube",
    "grdecl": "cells",
    "roff": "cells",
}
ONE_STEP = ("sofi2d", "fdelmodc")  # for both the line and depth
