"""Trip records and GPS logs to instances."""
