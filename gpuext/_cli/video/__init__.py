"""What the subcommands on video share."""
