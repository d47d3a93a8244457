"""What resize, warp and remap hand down."""
