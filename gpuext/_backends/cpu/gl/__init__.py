"""Textures and framebuffers."""
