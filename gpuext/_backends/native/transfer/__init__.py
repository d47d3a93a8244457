"""Pixel transfers: each row is unpacked into floats, and then filtered, converted and packed."""
