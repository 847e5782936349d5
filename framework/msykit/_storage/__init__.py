"""What lies on disk: saved assessments, tables, the results folder, and safe writing."""
