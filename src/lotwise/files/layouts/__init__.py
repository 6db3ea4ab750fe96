"""What a grid of cells means: its header, its layout and the tables that it holds."""
