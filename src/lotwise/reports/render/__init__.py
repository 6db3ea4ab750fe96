"""A `Document` as terminal text, a workbook or a page. Only `text` is quick to import."""
