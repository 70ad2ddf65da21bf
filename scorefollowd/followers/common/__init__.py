"""What the published followers share."""
