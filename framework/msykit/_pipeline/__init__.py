"""Whole studies: plan, run, resume and write."""
