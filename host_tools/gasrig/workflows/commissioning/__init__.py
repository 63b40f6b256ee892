"""Commissioning a new rig: logic only, then 24 V, then zero gas or air, then heat."""
