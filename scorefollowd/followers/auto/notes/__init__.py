"""The `auto` follower for notes: a beam search over places in the score."""
