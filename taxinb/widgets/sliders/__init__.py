"""The lab in which settings are compared."""
