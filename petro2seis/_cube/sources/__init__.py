"""The kinds of model that a cube can be resampled from."""
