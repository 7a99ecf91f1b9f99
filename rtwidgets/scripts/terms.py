"""Kept for programs written against a released example. Use `codegen.terms`."""

from rtwidgets.codegen.terms import call as call
