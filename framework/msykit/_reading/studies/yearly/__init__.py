"""Yearly series of catch and indices, from the rows of a table."""
