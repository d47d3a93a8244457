"""What subcommands of any subject share."""
