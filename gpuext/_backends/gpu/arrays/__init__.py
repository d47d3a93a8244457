"""The passes of resize, warp and remap."""
