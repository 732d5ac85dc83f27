"""A decoder that learns with its user, from the first trial on (after Vidaurre et al. 2011)."""
