"""Folds, the one cross-validation loop, and what its results are worth."""
