"""Winning levels: the price at which a losing bid would have tied the award, all else unchanged.

Inside this package a level is held as a concession: how far the price must move in the
auctioneer's favour.
"""

from lotwise.pricing.levels.explaining import explain
from lotwise.pricing.levels.explanation import Explanation, explanation_of
from lotwise.pricing.levels.finding import winning_levels

__all__ = ["Explanation", "explain", "explanation_of", "winning_levels"]
