"""B-splines fitted to the exact surface within a tolerance."""
