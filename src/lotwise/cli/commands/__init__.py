"""One file for each command, named after it, with a function `command`.

All of them load at every start, so each imports the library inside its function.
"""
