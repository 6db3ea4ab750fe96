"""What-ifs: each scenario's award, what each rule costs, and cost against the number of winners."""

from lotwise.scenarios.comparing import compare
from lotwise.scenarios.comparison import Comparison

__all__ = ["Comparison", "compare"]
