"""The editing model: an object's settings and control points as plain values, and all that is done with them."""
