"""Results taken together: this run against the last."""
