"""What FIX tag=value and FIX JSON share: classes, tags and the validator."""
