"""The numerical engines that estimators are built on: the Monte Carlo filter and the sampler."""
