"""What a result claims beyond the award: each file here has a `check(ledger)` that is run."""
