"""The parts of a result. Each is a frozen dataclass whose fields are its JSON keys."""
