"""Where each guest goes: by coordinates, or by an address."""
