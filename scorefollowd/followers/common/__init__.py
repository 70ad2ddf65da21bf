"""What the followers share."""
