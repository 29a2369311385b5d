"""A whole lazy result: each scenario's steps, and the scenarios together."""
