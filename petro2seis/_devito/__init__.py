"""Devito: a viscoelastic solver in memory, and no file format."""
