"""Apply rules to a stock and its headline fit."""
