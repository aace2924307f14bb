"""The families of basis functions."""
