"""Whole auctions, played by automatic bidders."""

from lotwise.rounds.simulation.play import simulate
from lotwise.rounds.simulation.results import Simulation

__all__ = ["Simulation", "simulate"]
