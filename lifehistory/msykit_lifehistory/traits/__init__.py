"""What is known of a species: columns, groups, checks of its traits, and imputation."""
