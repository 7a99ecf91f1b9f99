"""From a table to a `Plan`. Start at `rules.py`."""
