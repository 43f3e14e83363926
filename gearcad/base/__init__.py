"""What every layer needs: array types, errors, limits, and safe reading and writing."""
