"""The rehearsal report: what the follower did, held against what the player did."""
