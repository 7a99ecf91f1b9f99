"""A computation described once, for its value and for the Python that would give it."""
