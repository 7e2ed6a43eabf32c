"""The local page and the recorder. Both need the extra `web`."""
