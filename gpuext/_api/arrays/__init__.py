"""resize, warp and remap: checks arguments, and cuts the work into tiles for a back end."""
