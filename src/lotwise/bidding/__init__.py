"""A bidder's best next bid, from its own costs and the announced prices."""

from lotwise.bidding.advice import Advice, Offer
from lotwise.bidding.advising import advise
from lotwise.bidding.expansion import expand

__all__ = ["Advice", "Offer", "advise", "expand"]
