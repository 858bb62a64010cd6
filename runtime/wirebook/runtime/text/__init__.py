"""What the encodings with a message per line share."""
