"""What comes out of an assessment: its priors, estimates, verdict and advice."""
