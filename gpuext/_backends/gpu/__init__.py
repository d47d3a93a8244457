"""Fragment and compute passes, through moderngl."""
