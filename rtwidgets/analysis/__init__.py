"""Plain functions on pandas data that put estimators to work."""
