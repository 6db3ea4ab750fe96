"""Combinatorial auctions: audited awards, payments, prices and live rounds."""
