"""GL's formats, pixel-store state and sampler state."""
