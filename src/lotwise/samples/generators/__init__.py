"""The kinds of synthetic market, one file each; `two_words.py` is `lotwise generate two-words`.

A file has a one-line docstring and a function `tables(rng, *, lots=..., ...)` that gives what
`Market.from_tables` takes. Each option has a default, whose type is the option's. Whole numbers
are at least 1 unless their default is 0, and other numbers are at least 0.
"""
