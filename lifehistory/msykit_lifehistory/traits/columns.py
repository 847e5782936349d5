"""The columns that a benchmark adds to the traits, whose names and units are the framework's."""

BENCHMARK = {"hmsy": ("umsy", "ermsy")}
