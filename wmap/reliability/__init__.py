"""Structural reliability and code calibration, over whole batches of cases."""
