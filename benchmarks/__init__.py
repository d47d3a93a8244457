"""Our paths and their peers, timed in turn on the same data. Run `python -m benchmarks`."""
