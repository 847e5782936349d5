"""Bytes, encodings, workbooks and numbers: a file becomes grids of cells."""
