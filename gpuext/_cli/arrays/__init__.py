"""What the subcommands on arrays share."""
