"""The participant's screen: games as rules plus a view."""
