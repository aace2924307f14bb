"""What a .blend file holds for a curve, read and written as plain values."""
