"""Auctions over several rounds, as a state machine with no clock and no storage."""

from lotwise.rounds import decide
from lotwise.rounds.auction import Auction
from lotwise.rounds.events import apply
from lotwise.rounds.feedback import feedback, own_bids
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.history import check_history, replay
from lotwise.rounds.job import Job
from lotwise.rounds.refusals import OutOfTurn, PriceFault
from lotwise.rounds.state import Event, Result, State

__all__ = [
    "Auction",
    "AuctionFormat",
    "Event",
    "Job",
    "OutOfTurn",
    "PriceFault",
    "Result",
    "State",
    "apply",
    "check_history",
    "decide",
    "feedback",
    "own_bids",
    "replay",
]
