"""Video frames that stay with the back end."""
