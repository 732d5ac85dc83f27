"""The decoder: a pure function of a model, samples and events."""
