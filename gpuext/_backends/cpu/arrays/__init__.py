"""resize, warp and remap."""
