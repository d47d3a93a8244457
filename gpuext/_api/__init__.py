"""The public API: argument checks and state, over any back end."""
