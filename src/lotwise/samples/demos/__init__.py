"""The bundled demos, one file each; `two_words.py` is `lotwise demo two-words`.

A file has a one-line docstring for the list of demos, a function `market()`, and optionally
`OPTIONS`, the keyword arguments of `solve` that show it off.
"""
