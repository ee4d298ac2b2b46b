"""Results to files, figures and the report. Private: the public names are those of `wmap`."""
