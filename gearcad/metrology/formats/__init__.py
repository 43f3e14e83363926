"""The files that measuring machines and scanners read and write."""
