"""Frames, packets and file headers, for any encoding that can be framed."""
