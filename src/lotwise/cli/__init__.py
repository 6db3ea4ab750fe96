"""The command line. Each command is a thin shell over the library."""

from lotwise.cli.app import main

__all__ = ["main"]
