"""Curves, splines and paths, and the questions that they answer."""
