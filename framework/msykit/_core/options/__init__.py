"""The options of reading and of a run. Each is declared once, as a field with an `Input`."""
