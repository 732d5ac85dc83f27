"""The live loop and its replay."""
