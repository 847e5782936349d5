"""A classifier on all the proxies, which copes with missing ones.

A missing log proxy is replaced by its expectation given the others, under a multivariate normal.
A logistic regression does the rest, so the whole classifier is a few stored numbers.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from msykit.plugin import Array

_ROUNDS = 5
_FOLDS = 10


@dataclass(frozen=True)
class Classifier:
    mean: Array
    scale: Array
    correlation: Array
    coefficients: Array
    intercept: Array

    @classmethod
    def fit(cls, proxies: Array, concern: Array) -> Self:
        """Fit to a row of proxies for each stock, and whether that stock is of concern."""
        # Only learning needs scikit-learn, whose import takes longer than a whole screening.
        from sklearn.covariance import ledoit_wolf
        from sklearn.linear_model import LogisticRegression

        logs = np.ma.masked_invalid(_logs(proxies))
        mean = logs.mean(axis=0).filled(0)
        scale = np.maximum(logs.std(axis=0).filled(1), 1e-3)
        standard = ((logs - mean) / scale).filled(np.nan)
        filled = np.nan_to_num(standard)
        for _ in range(_ROUNDS):
            correlation = ledoit_wolf(filled)[0] + 1e-3 * np.eye(len(mean))
            filled = _expected(standard, correlation)
        model = LogisticRegression().fit(filled, concern)
        return cls(mean, scale, correlation, model.coef_[0], model.intercept_)

    def probability(self, proxies: Array) -> Array:
        """The probability of concern for each row, or NaN for one with no proxy."""
        standard = (_logs(proxies) - self.mean) / self.scale
        filled = _expected(standard, self.correlation)
        log_odds = (filled * self.coefficients).sum(axis=1) + self.intercept
        return np.where(np.isnan(standard).all(axis=1), np.nan, expit(log_odds))


def _logs(proxies: Array) -> Array:
    return np.log(np.where(proxies > 0, proxies, np.nan))


def _expected(standard: Array, correlation: Array) -> Array:
    """The standardised proxies, with each gap filled by its expectation given the rest."""
    filled = np.nan_to_num(standard)
    for absent in np.unique(np.isnan(standard), axis=0):
        if absent.any() and not absent.all():
            rows = (np.isnan(standard) == absent).all(axis=1)
            slopes = np.linalg.solve(
                correlation[~absent][:, ~absent], correlation[~absent][:, absent]
            )
            filled[np.ix_(rows, absent)] = standard[rows][:, ~absent] @ slopes
    return filled


def cross_validated(proxies: Array, concern: Array, species: Array, seed: int) -> Array:
    """Each stock's probability from a classifier that has seen no stock of its species."""
    from sklearn.model_selection import StratifiedGroupKFold

    folds = min(_FOLDS, len(set(species[concern])), len(set(species[~concern])))
    probability = np.full(len(concern), np.nan)
    if folds >= 2:
        splitter = StratifiedGroupKFold(folds, shuffle=True, random_state=seed % 2**32)
        for train, test in splitter.split(proxies, concern, species):
            if len(test) and len(set(concern[train])) == 2:
                classifier = Classifier.fit(proxies[train], concern[train])
                probability[test] = classifier.probability(proxies[test])
    return probability
