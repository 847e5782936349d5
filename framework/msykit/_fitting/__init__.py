"""Find plugins, put a method together, and fit one stock."""
