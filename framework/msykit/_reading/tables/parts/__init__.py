"""Parts of a catch, such as fleets: which may be added, and which are totals."""
