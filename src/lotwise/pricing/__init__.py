"""Price systems that explain an award, and winning levels."""
