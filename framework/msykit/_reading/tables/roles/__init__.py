"""The role of each column in a table of yearly series. `rules` lists the decisions in order."""
