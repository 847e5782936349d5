"""Headers, units, the role of each column, and which rows and columns may be added."""
