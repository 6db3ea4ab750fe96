"""Why no award can exist: a clash of rules and lots from which none can be left out."""

from lotwise.clearing.conflict.finding import find_conflict

__all__ = ["find_conflict"]
