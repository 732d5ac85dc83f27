"""Methods for motor imagery: front ends, classifiers, and the estimator that joins them."""
