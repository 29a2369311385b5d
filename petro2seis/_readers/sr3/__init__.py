"""The SR3 results of CMG's simulators IMEX, GEM and STARS."""
