"""Kept for programs written against a released example. Use `core.table_content`."""

from rtwidgets.core.table_content import TableContent as TableContent
