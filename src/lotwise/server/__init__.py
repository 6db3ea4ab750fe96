"""The HTTP service: a shell of storage, access and pages around `rounds`.

This file and `history` import nothing of the `server` extra, so a plain install can verify a log.
"""
