"""The YAML file that describes a session: what it may say, and reading it."""
