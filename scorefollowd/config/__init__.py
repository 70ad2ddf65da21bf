"""Piece and venue files."""
