"""A user's file, in stages that hand on one way.

`files` turns a source into a table of typed `columns`. `guessing` makes a `Plan` of what each
column is for, and `applying` follows the plan to the data. `reading` is the route through them.
"""
