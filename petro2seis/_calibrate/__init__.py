"""Fitting a configuration to wells and cores."""
