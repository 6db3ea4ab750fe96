"""lotwise beside HiGHS, SCIP and CP-SAT. Run it as `python -m benchmarks.clearing`."""
