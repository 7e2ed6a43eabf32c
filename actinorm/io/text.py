"""Any text file as UTF-8, in blocks of whole lines."""

import codecs
from collections.abc import Iterable, Iterator

from actinorm.core import limits
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.io.binary_files import refuse_binary
from actinorm.io.source import Source, was_cut_off

_BY_MARK = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    for mark, encoding in _BY_MARK:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside every digit.
    start = head[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if head.isascii():
        return "utf-8"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Digits and separators are the same in every legacy code page; only accents can be off.
        return "utf-8" if head.startswith(codecs.BOM_UTF8) else "cp1252"
    return "utf-8"


def decoded_head(source: Source, *, throughout: bool = False) -> str:
    """The start of a text file; its last line may be incomplete. Anything but text is refused."""
    text = source.head.decode(encoding_of(source.head), "replace").removeprefix("\ufeff")
    refuse_binary(source.name, source.head, text, throughout=throughout)
    return line_feeds(text.encode()).decode() if "\r" in text else text


def read_lines(source: Source, notices: list[Notice]) -> list[str]:
    """Every line of a small file."""
    content = source.read_whole(notices)
    text = content.decode(encoding_of(source.head), "replace").removeprefix("\ufeff")
    lines = line_feeds(text.encode()).decode().split("\n")
    if max(map(len, lines)) > limits.MAX_LINE_BYTES:
        raise line_too_long(source.name)
    return lines[:-1] if was_cut_off(notices) else lines


def utf8_blocks(source: Source, notices: list[Notice]) -> Iterator[bytes]:
    """The content in UTF-8 without its mark. UTF-8 itself passes through unchecked, for speed."""
    encoding = encoding_of(source.head)
    blocks: Iterable[bytes] = source.blocks(notices)
    if encoding != "utf-8":
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        blocks = (decoder.decode(block).encode() for block in blocks)
    for number, block in enumerate(blocks):
        yield block if number else block.removeprefix(codecs.BOM_UTF8)


def line_blocks(source: Source, notices: list[Notice]) -> Iterator[bytes]:
    """Blocks that end with a line. Only the very last may lack its line end."""
    pending = b""
    for block in utf8_blocks(source, notices):
        # A return at the very end may be half of a pair, so it waits for the next block.
        end = block.rfind(b"\n") + 1 or block.rstrip(b"\r").rfind(b"\r") + 1
        if end:
            yield b"".join([pending, memoryview(block)[:end]])
            pending = b""
        pending += block[end:]
        if len(pending) > limits.MAX_LINE_BYTES:
            raise line_too_long(source.name)
    # A line that was cut short may end in half a number.
    if pending and not was_cut_off(notices):
        yield pending


def line_too_long(name: str) -> InputError:
    return InputError(
        name,
        f"the file has a line of over {limits.MAX_LINE_BYTES // 1024} KB",
        "check that it is a table with one sample on each line",
    )


def line_feeds(content: bytes) -> bytes:
    if b"\r" not in content:
        return content
    return content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
