"""Terminal, workbook and HTML views of results.

`content` is what a page says, `sections` fills it from an award, and `render` gives it a form.
"""
