"""Takes, replay, reports, profiles and transcription."""
