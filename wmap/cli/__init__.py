"""Argument parsing and terminal output. Private: the public names are those of `wmap`."""
