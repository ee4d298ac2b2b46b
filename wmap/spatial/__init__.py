"""Points to grids and polygons. Private: the public names are those of `wmap`."""
