"""Bounds and prices for a whole program, before any branching."""
