"""The NetCDF writer that many workers share, and that resumes."""
