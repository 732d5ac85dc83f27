"""Child processes, ports and the browser."""
