"""Files to clean annual maxima. Private: the public names are those of `wmap`."""
