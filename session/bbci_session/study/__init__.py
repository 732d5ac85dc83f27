"""A folder of sessions as a whole: its tables, its report, and its BIDS data set."""
