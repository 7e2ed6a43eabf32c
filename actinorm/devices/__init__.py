"""Other devices: aligning a pair of recordings, and learning one from the other."""
