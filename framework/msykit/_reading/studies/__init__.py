"""Series, ID files and traits become stocks and records."""
