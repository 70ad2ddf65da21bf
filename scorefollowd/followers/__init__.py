"""The followers, behind one protocol."""
