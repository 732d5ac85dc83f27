"""Choosing one of several fields by a cursor or a falling ball: the heart of three games."""
