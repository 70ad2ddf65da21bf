"""The `openform` follower, after Lawter and Moon."""
