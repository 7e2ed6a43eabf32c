"""One reader for each maker's format, and the table by which a file's format is recognised.

To add a format, write a module in this folder with a function

    def read(source: Source, options: Options) -> Acceleration | Counts

and add its line to FORMATS. `acttrust.py` is a short example for stored epochs, and `cwa/` is an
example for raw samples. `../format_helpers/` has what several readers share. A file that no line
recognises is read as a plain table. An export that is only a table of counts needs no module here,
but a line in `../plain_table/makers.py`.
"""

from typing import NamedTuple


class Format(NamedTuple):
    """A module in this folder, and one sign by which its files are recognised.

    A file's name is never a sign. The module is imported only when one of its files is opened.
    """

    module: str
    # The file is a zip that has any of these members.
    zip_members: tuple[str, ...] = ()
    # The file's bytes begin with a match for this pattern.
    magic: bytes = b""
    # The file's text, or a workbook's sheet, begins with a match for this pattern. Case is ignored,
    # and the dot matches a line end. The first pattern that matches is used.
    text: str = ""


# A maker's banner, perhaps below a line or two. A remark that only names the maker is not a banner.
_ACTIWARE = (
    r"([^\n]*\n){0,3}[\" ]*(Actiware[ -]Export ?(File|datei|bestand)\b"
    r"|[^\n]{0,40}Actiware[^\n]{0,30}\(Versi)"
)
# A name; then a date, a time, an epoch code and a small number, each on a line of its own.
_AWD = (
    r"([^\n]*\n){0,3}[\" ]*\d{1,4}[-/. ][^\s,;/-]{1,10}[-/. ]\d{1,4}[\" ,;\t]*\n"
    r"[\" ]*\d\d?:\d\d[:\d apm.]{0,9}+[\" ,;\t]*\n[\" ]*\w{1,4}[\" ,;\t]*\n"
    r"[\" ]*+\d{0,3}[\" ,;\t]*\n"
)
# A Unix time three times over, then a rate three times over.
_EMPATICA = (
    r"(?:(?![\" \t]*\d)[^\n]*\n){0,4}"
    r"\"?(\d{9,10}|1[.,]\d+E\+0?9)(?:(?:[.,]\d+)?[\" ]*[,;\t][\" ]*\1){2}(?:[.,]\d+)?[\" ,;\t]*\n"
    r"\s*+\"?(\d{1,3})(?:(?:[.,]\d+)?[\" ]*[,;\t][\" ]*\2){2}(?:[.,]\d+)?[\" ,;\t]*(?:\n|\Z)"
)
# One line of many numbers and nothing else.
_MICROSOFT_BAND = r"([-+.\dE]+ +){30}[-+.\dE ]*\s*\Z"

FORMATS = (
    Format("gt3x", zip_members=("log.bin", "activity.bin")),
    Format("agd", magic=rb"SQLite format 3\0"),
    Format("cwa", magic=rb"MD\xfc\x03"),
    Format("axivity_wav", magic=rb"RIFF....WAVE.{0,4096}Accel-X"),
    Format("embraceplus_avro", magic=rb'Obj\x01.{0,100000}"rawData"'),
    Format("centrepoint_avro", magic=rb"Obj\x01.{0,10000}(SampleOrder|AvroActivity)"),
    Format("actilife_csv", text=r"([^\n]*\n){0,5}[^\n]*Data (Table )?File Created By"),
    Format("geneactiv", text=r"Device Identity"),
    Format("geneactiv_csv", text=r"([^\n]*\n){0,5}[\" ]*Device Type[\" ]*[,;\t|][\" ]*GENEActiv"),
    Format("actical", text=r"([^\n]*\n){0,5}[\" ]*Actical List Export"),
    Format("actiware", text=_ACTIWARE),
    Format("acttrust", text=r"([^\n]*\n){0,3}[-+=\"' \xa0]*Condor\sInstruments\sReport"),
    Format("motionwatch", text=r"(<[?!].*)?<(!DOCTYPE )?motionfile\b"),
    Format("unisens", text=r"(<[?!].*)?<(!DOCTYPE )?unisens\b"),
    Format(
        "shimmer",
        text=r"([^\n]*\n){0,6}[^\n]*(Accel.(LN.|WR.)?X.CAL|(Noise|Range) Accelerometer X)",
    ),
    Format("sensor_logger", text=r"\"?time\"?[,;\t] ?\"?seconds_elapsed\b"),
    Format(
        "recorder", text="time,accel_x_g,accel_y_g,accel_z_g,gyro_x_dps,gyro_y_dps,gyro_z_dps,s"
    ),
    Format("awd", text=_AWD),
    Format("empatica", text=_EMPATICA),
    Format("microsoft_band", text=_MICROSOFT_BAND),
)
