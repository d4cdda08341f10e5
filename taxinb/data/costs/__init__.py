"""What each drive costs: from a matrix, from streets, or by estimate."""
