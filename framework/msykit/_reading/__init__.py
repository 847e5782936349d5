"""From users' files to tables, and from tables to stocks and records."""
