"""The two ways of doing the work, behind `protocol.Backend`."""
