"""Named video formats, and the transfers between them."""
