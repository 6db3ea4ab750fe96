"""What may follow from an award, one file each.

A file has an `ORDER` and an `apply(cleared, request)` that returns the award with its part added,
or as it is if the request does not ask for that part.
"""
