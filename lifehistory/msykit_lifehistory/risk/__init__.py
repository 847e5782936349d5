"""What a species can bear and what it suffers: removal limits, fishing mortality and PSA."""
