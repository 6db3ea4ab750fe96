"""Reading markets from files as people save them, and writing them back."""

from lotwise.files.forms import bid_sheet, buyer_workbook, public_lot_columns
from lotwise.files.inputs import Upload
from lotwise.files.limits import Limits
from lotwise.files.reading import read, read_result
from lotwise.files.returned import BidSheet, read_bid_sheet
from lotwise.files.slips import check
from lotwise.files.writing import write

__all__ = [
    "BidSheet",
    "Limits",
    "Upload",
    "bid_sheet",
    "buyer_workbook",
    "check",
    "public_lot_columns",
    "read",
    "read_bid_sheet",
    "read_result",
    "write",
]
