"""The default follower for audio."""
