"""Coverage-guided fuzzing under AddressSanitizer and UBSan: `python -m tests.fuzz --help`."""
