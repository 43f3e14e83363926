"""A thin file per command. Each imports its job on use, so that `--help` is quick."""
