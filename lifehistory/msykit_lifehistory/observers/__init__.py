"""From observers' records and the fleets' effort to captures and deaths."""
