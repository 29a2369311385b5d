"""What a file holds, and a first config for it."""
