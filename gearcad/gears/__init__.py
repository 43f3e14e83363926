"""The public immutable classes, and design files."""
