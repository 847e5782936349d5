"""From a name to a taxon, and from a taxon to the traits that it and its relatives suggest."""
