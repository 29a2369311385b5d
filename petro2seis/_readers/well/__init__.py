"""Wells: their formats, and the placing of their rows below sea level."""
