"""Turns a name that came over the network into one that is safe on any disk."""

import re
import unicodedata

_MOST_BYTES = 150
_WINDOWS_DEVICES = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


def safe_name(text: str) -> str:
    """The last part of a path, which is never hidden, a flag or a folder."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", text))[-1]
    plain = re.sub(r"[^\w .,()+-]", "_", last).encode()[-_MOST_BYTES:].decode(errors="ignore")
    name = plain.lstrip(" .+-").rstrip(" .") or "unnamed"
    return f"_{name}" if re.fullmatch(_WINDOWS_DEVICES, name) else name
