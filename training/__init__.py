"""Makes the weights of `scorefollowd.hearing.network` from synthesised audio. See docs/auto-audio.md."""
