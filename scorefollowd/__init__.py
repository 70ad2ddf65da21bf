"""A score follower for concerts: MIDI or microphone in, cues out as OSC."""
