"""Diagnostics of a fit. `diagnostics.py` runs them all."""
