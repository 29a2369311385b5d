"""RESQML 2.0.1 and 2.2: IJK grids and their properties."""
