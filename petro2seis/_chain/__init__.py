"""A facies' recipe as a graph of kernel calls. It builds terms, and touches no array."""
