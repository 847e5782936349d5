"""The words and table rows of each section of a page."""
