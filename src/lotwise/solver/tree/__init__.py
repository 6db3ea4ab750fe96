"""A compiled branch and bound for programs of whole numbers with a few hundred tight rows."""
