"""Still pictures: the one reader that serves both video and arrays, and their encoders."""
