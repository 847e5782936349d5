"""What reviewers ask of a fit: diagnostics, projections and advice."""
