"""Errors, units, words and the table of quantities: what every other package builds on."""
