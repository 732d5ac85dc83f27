"""The recorder, and reading back its journal."""
