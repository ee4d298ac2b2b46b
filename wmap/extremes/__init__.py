"""Extreme-value distributions, fitted to whole batches of series."""
