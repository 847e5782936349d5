"""The working paper: the pages' own sections, set as a Word document."""
