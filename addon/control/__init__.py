"""The control object, its motion, and the way into its Edit Mode."""
