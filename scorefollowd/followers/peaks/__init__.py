"""The `peaks` follower, after Miura, Akabane, Sato, Tsuda and Inoue."""
