"""The `gpuext` command: a module for each subcommand."""
