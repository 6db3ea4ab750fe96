"""An auction's log, the state that follows from it, and its offline check. No storage, no web."""
