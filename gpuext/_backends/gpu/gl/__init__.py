"""Textures and framebuffers on the device."""
