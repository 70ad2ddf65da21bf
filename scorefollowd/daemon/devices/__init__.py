"""MIDI ports and audio devices. Each lives in a child process, since their drivers can hang or crash."""
