"""The live driver of the engine: sockets, devices and the clock."""
