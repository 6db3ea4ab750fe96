"""Frozen domain data, the schema of the tables, and the checks that lead from one to the other."""
