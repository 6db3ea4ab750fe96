"""From a market to one integer program, and from its solution to an audited award."""

from lotwise.clearing.clear import Cleared, clear
from lotwise.clearing.model import Model, build
from lotwise.clearing.restore import restore

__all__ = ["Cleared", "Model", "build", "clear", "restore"]
