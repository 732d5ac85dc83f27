"""What every view draws with."""
