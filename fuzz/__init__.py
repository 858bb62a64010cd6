"""Coverage-guided fuzzing under AddressSanitizer and UBSan: `python -m fuzz --help`."""
