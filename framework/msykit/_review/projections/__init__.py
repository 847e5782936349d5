"""Projections of a fit. `projection.py` makes their tables."""
