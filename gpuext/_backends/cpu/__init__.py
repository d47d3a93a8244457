"""The plain reading of the specifications, in NumPy."""
