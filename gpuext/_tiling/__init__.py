"""Cuts large resizes and warps into tiles for a back end."""
