"""The biology of one animal and of the gear, with a file for each process."""
