"""scikit-learn estimators that join feature extractors and a classifier."""
