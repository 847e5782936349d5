"""A study's form: what it asks, and the pipeline that its answers make."""
