"""Planar curves, motions and envelopes. It knows no gear standard."""
