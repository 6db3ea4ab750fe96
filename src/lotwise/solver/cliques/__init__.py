"""Set packing by bitsets, for markets in which most bids clash."""
