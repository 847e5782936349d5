"""Whole studies: plan them, run and resume them, and write their results."""
