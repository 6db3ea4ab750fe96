"""The one description of the tables, behind reading, checks, templates and the manual."""

from lotwise.market.schema import advice, core, cost_functions
from lotwise.market.schema.core import SETTINGS
from lotwise.market.schema.spec import NUMERIC, Column, TableSpec

TABLES: dict[str, TableSpec] = {
    spec.name: spec for spec in (*core.TABLES, *cost_functions.TABLES, *advice.TABLES)
}

__all__ = ["NUMERIC", "SETTINGS", "TABLES", "Column", "TableSpec"]
