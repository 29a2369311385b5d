"""Versions of the program and of the files that it writes."""

__version__ = "0.3.1"
FORMAT_VERSION = 1
