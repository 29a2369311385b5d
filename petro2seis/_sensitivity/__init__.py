"""What the properties of a facies depend on."""
