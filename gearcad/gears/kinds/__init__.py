"""A file per kind of gear. Each is found by its presence here."""
