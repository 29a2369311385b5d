"""The chain's programs, run on chunks of cells."""
