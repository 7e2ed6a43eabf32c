"""Rules of sleep and rest whose weights were fitted to labelled nights."""
