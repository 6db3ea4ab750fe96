"""Reading markets from files as people save them, and writing them back."""

from lotwise.files.inputs import Upload
from lotwise.files.limits import Limits
from lotwise.files.reading import read, read_result
from lotwise.files.writing import write

__all__ = ["Limits", "Upload", "read", "read_result", "write"]
