"""Files, pipes and arrays to 16 kHz, and their channels to searches."""
