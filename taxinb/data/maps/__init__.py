"""What maps know: where a taxi may drive, and where an address is."""
