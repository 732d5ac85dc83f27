"""Feature extractors: each learns the filters and the feature that a classifier reads."""
