"""The three ways of doing the work, behind `protocol.Backend`."""
