"""The `matcher` follower, after Dannenberg and Mukaino (1988)."""
