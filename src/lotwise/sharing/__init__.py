"""Split the bill of a pooled purchase among its buyers."""
