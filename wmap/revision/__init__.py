"""Evidence to a proposed map. Private: the public names are those of `wmap`."""
