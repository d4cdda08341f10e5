"""What every lab is built from: its errors, its progress, and its place on the page."""
