"""The immutable score, and a reader for each format."""
