"""Nominal points for a measuring machine, and measured points against the exact surface."""
