"""Audio to evidence."""
