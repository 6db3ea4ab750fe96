"""Compiled local searches, one for each structure. They find solutions and prove nothing."""
