"""The validated, frozen study file and its presets. Private: the public names are those of `wmap`."""
