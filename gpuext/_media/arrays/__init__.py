"""Arrays in files, and plots of them."""
