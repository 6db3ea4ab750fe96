"""Programs with far more columns than a solution uses: price them in, and bound them all."""
