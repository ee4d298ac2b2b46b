"""Simulated countries whose true wind climate is known."""

from wmap._simulation._country import Simulation, simulate

__all__ = ["Simulation", "simulate"]
