"""A warp takes a run of pixels at a time through stages: their places, their footprints, the lookups, the results."""
