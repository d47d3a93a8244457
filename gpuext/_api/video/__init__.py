"""decode, encode, repack and the resident frame."""
