"""The spatial maps of the 11th SPE Comparative Solution Project."""
