"""Tells a binary file from text, and names its kind, so that none is parsed or quoted."""

import re

import numpy as np

from actinorm.core.errors import InputError

_EXPORT = "export the data as CSV from the program or the device that made the file"
_UNPACK = "unpack the archive, and give the file that it holds"
_RECORDING = "give the recording itself"
# How each kind begins, what it is called, and what to do with it.
_KINDS = (
    (rb"Obj\x01", "an Avro file without EmbracePlus or CentrePoint acceleration", _EXPORT),
    (rb"(RIFF|RF64)....WAVE", "a WAV file without Axivity's names of channels", _EXPORT),
    (rb"\xd0\xcf\x11\xe0", "an old Office file, such as .xls", "save it as .xlsx or as CSV"),
    (rb"\x89HDF|MATLAB \d", "an HDF5 or MATLAB file", _EXPORT),
    (rb"0 {7}[ -~]{160}\d\d\.\d\d\.", "an EDF file", _EXPORT),
    (rb"[\x0c\x0e].{7}\.FIT", "a FIT file", _EXPORT),
    (rb"MDTC|.{512}MDTC", "a Parmay Matrix file", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", "save the table as Parquet or as CSV"),
    (rb"RD[AXB][23]\n|X\n\0\0\0", "an R data file", _EXPORT),
    (rb"HEADER RECORD\*{7}|\0{12}\xc2\xea\x81\x60", "a SAS data file", _EXPORT),
    (rb"\$FL[23]@", "an SPSS data file", _EXPORT),
    (rb"<stata_dta>", "a Stata data file", _EXPORT),
    (rb"\x80[\x02-\x05][\x95c(\]}]", "a Python pickle, which is not safe to open", _EXPORT),
    (rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY", "a 7z, RAR or bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar", "an xz, Zstandard or tar archive", _UNPACK),
    (rb"%PDF-", "a PDF document", _RECORDING),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _RECORDING),
)
_ANY_KIND = re.compile(b"|".join(begins for begins, _, _ in _KINDS), re.DOTALL)
_OPENING_CHARACTERS = 2048


class UnknownBinaryError(InputError):
    """A binary file of no kind that can be named."""


def refuse_binary(name: str, head: bytes, text: str, *, throughout: bool = False) -> None:
    """`text` is `head`, decoded.

    A file that a banner identifies may be damaged further on, so only its opening is judged. A
    file that nothing identifies is judged `throughout`: many binary formats open with some text.
    """
    for begins, kind, remedy in _KINDS if _ANY_KIND.match(head) else ():
        if re.match(begins, head, re.DOTALL):
            raise InputError(name, f"the file is {kind}", remedy)
    judged = text if throughout else text[:_OPENING_CHARACTERS]
    # Small 16-bit numbers have few control codes, but many zeros and bytes beyond ASCII.
    unmarked = throughout and not head.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"))
    plain = len(re.sub(r"[^ -~\t\n\r]+", "", text[:400]))
    foreign = unmarked and b"\0" in head[:400] and plain < 0.6 * len(text[:400])
    if _controls(judged) > 0.02 * len(judged) or foreign or not judged.strip("\0"):
        raise UnknownBinaryError(name, "the file is binary, and in no known format", _EXPORT)


def _controls(text: str) -> int:
    """How many control codes there are, apart from those that a damaged table may hold."""
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8)
    controls = np.count_nonzero(codes < 32)
    for allowed in b"\n\r\t\0":
        controls -= np.count_nonzero(codes == allowed) if controls else 0
    return int(controls)
