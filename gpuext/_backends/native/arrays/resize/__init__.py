"""A resize is a chain of nodes, each of which makes one row at a time from rows that it asks of the one before."""
