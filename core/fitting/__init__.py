"""Paths through or near ordered points."""
