"""Kept for programs written against a released example. Use `charts.figure_content`."""

from rtwidgets.charts.figure_content import TableContent as TableContent
