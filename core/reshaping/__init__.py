"""Shapes made from other shapes: approximations, smooth joints and shaping points."""
