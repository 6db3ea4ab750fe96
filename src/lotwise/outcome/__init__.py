"""An award with all that follows from it: payments, prices, reasons and shares."""

from lotwise.outcome.conclude import conclude, follow_up, solve
from lotwise.outcome.request import Request

__all__ = ["Request", "conclude", "follow_up", "solve"]
