"""Each kind of spreadsheet file as grids of cells, with no meaning given to them yet."""
