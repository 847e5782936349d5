"""The words and tables of the pages, for a reader who does not know the columns' names."""
