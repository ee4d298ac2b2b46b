"""One module for each group of commands. Private: the public names are those of `wmap`."""
