"""From a table and a `Plan` to data. Nothing here decides what a column means."""
