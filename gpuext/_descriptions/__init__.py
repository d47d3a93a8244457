"""Plain frozen data that every other layer shares: no GL, no filtering."""
