"""Plain algorithms on arrays, which know nothing of families or shapes."""
