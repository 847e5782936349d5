"""Tables of lengths: find them, decide their layout, and share their fish out among stocks."""
