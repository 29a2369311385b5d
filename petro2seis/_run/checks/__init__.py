"""The checks with which every run ends. docs/checks.md gives their rules."""
