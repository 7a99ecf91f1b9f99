"""A former name of `codegen`, which a released example of adding a tab imports."""
