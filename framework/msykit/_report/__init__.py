"""The HTML pages, made from assessments and rows. Nothing here writes a file."""
