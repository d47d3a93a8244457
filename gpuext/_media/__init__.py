"""Files and pipes to frames and back. Knows no GL."""
