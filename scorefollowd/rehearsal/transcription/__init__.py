"""A text score from one play-through."""
