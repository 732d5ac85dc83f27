"""Self-contained HTML reports of a training and of a run."""
