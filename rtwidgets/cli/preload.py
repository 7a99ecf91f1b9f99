"""Importing this does the slow part of opening an app, before there is a visitor to wait for it."""

import gc

import ipykernel.kernelapp  # noqa: F401

import rtwidgets as rt

for name in ("pages", "Explorer", "Forecaster", "Lab"):
    getattr(rt, name)
rt.Renewal().fit([90, 110] * 20).to_frame()
gc.freeze()  # or each forked kernel's collector would copy the memory that they share
