"""Taking a session's steps, one after another."""
