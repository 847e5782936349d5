"""The checks behind `msykit.testing`, and the example inputs that they use."""
