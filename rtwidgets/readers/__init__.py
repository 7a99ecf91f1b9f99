"""A user's file, in stages: bytes (`source`), a table, its columns' roles (`layout`), cases."""
