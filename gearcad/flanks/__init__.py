"""The exact surface: one pitch of smooth patches, from which every output is drawn."""
