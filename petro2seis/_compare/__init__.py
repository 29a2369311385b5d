"""Modelled maps against observations: the misfit, the ranking and their files."""
