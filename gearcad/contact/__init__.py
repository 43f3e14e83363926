"""Two exact surfaces in mesh: where they touch, how they share a load, and what improves that."""
