"""From trigger lines and marker streams to markers. Any split of the input into chunks gives the same."""
