"""The pure engine: timestamped input in, messages and a deadline out."""
