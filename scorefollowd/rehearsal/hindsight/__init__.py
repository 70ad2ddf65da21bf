"""Where the player really was, worked out from the whole performance. Shares no decoding with any follower."""
