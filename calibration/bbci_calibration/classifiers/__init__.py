"""From feature vectors and labels to the classifier that runs live."""
