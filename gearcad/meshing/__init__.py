"""Triangles on the exact surface."""
