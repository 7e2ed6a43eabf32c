"""Small files of the Actiwatch, MotionWatch, ActTrust and Empatica E4, as text."""

from datetime import datetime, timedelta

# Two minutes before midnight, on a date that reads either way.
START = datetime(2024, 3, 4, 23, 58)

ACTIWARE = {
    "en": {
        "banner": "Actiware Export File  (Version 05.00 )",
        "labels": "Gender:|Age (at time of export file creation):"
        "|Age (at start of data collection):|Actiwatch Type:|Data Collection Start Date:"
        "|Data Collection End Date:|Time Zone Offset:|Epoch Length:|Number of Data Samples:"
        "|Number of Data Samples per Day:|Actiwatch Serial Number:",
        "columns": "Line|Date|Time|Off-Wrist Status|Activity|Marker|Interval Status",
        "words": ("Female", "NaN", "ACTIVE", "EXCLUDED"),
    },
    "fr": {
        "banner": "Fichier d'exportation Actiware (Version 05.00)",
        "labels": "Sexe\xa0:|Âge (au moment de la création du fichier d'exportation)\xa0:"
        "|Âge (au début de la collecte des données)\xa0:|Type d'Actiwatch\xa0:"
        "|Date de début de la collecte des données\xa0:|Date de fin de la collecte des données\xa0:"
        "|Décalage du fuseau horaire\xa0:|Longueur de la période\xa0:"
        "|Nombre d'échantillons de données\xa0:|Nombre d'échantillons de données par jour\xa0:"
        "|Numéro de série de l'Actiwatch\xa0:",
        "columns": "Ligne|Date|Heure|Statut hors poignet|Activité|Marqueur"
        "|Statut de l\u2019intervalle",
        "words": ("Femme", "NAN", "ACTIVITÉ", "EXCLU"),
    },
    "de": {
        "banner": "Actiware-Exportdatei (Version 05.00 )",
        "labels": "Geschlecht:|Alter (zum Zeitpunkt der Erstellung der Exportdatei):"
        "|Alter (zu Beginn der Datenerfassung):|Actiwatch-Typ:|Startdatum der Datenerfassung:"
        "|Enddatum der Datenerfassung:|Zeitzonenverschiebung:|Epochenlänge:"
        "|Anzahl der Daten-Samples:|Anzahl der Daten-Samples pro Tag:|Actiwatch-Seriennummer:",
        "columns": "Zeile|Datum|Zeit|Status „Nicht am Handgelenk“|Aktivität|Markierung"
        "|Intervallstatus",
        "words": ("Weiblich", "kZ", "AKTIV", "AUSGESCHLOSSEN"),
    },
    "nl": {
        "banner": "Actiware-exportbestand (versie 05.00)",
        "labels": "Geslacht:|Leeftijd (bij maken van exportbestand):"
        "|Leeftijd (bij begin gegevensverzameling):|Type Actiwatch:"
        "|Begindatum gegevensverzameling:|Einddatum gegevensverzameling:|Tijdzone-offset:"
        "|Periodelengte:|Aantal gegevenssamples:|Aantal gegevenssteekproeven per dag:"
        "|Serienummer Actiwatch:",
        "columns": "Lijn|Datum|Tijd|Status niet-om-pols|Activiteit|Markering|Intervalstatus",
        "words": ("Vrouw", "NaN", "ACTIEF", "UITGEZONDERD"),
    },
}


def minutes(length, start=START):
    return [start + timedelta(minutes=minute) for minute in range(length)]


def across_change(day, hours):
    """Six minutes on a Central European clock that goes forward (1) or back (-1) after three."""
    before = minutes(3, day + timedelta(hours=2 if hours > 0 else 3, minutes=-3))
    return before + minutes(3, before[-1] + timedelta(hours=hours, minutes=1))


def awd(lines, *, name="P01", date="04-Mar-2024", time="23:58", code=" 4 ", sex="F"):
    return "".join(f"{line}\r\n" for line in [name, date, time, code, 38, "V123456", sex, *lines])


def actiware(
    counts,
    times=None,
    *,
    language="en",
    date="%d/%m/%Y",
    time="%H:%M:%S",
    separator=",",
    quote='"',
    header=True,
    stated=None,
    off_wrist=(),
    excluded=(),
    columns=range(7),
):
    """Epochs of 60 s, with None for a missing count. `stated` is the header's number of them."""
    spelling = ACTIWARE[language]
    sex, missing, active, left_out = spelling["words"]
    names = spelling["columns"].split("|")
    times = times or minutes(len(counts))
    stated = stated or len(counts)
    first, last = times[0], times[0] + timedelta(minutes=stated - 1)
    values = [sex, 44, 41, "Spectrum", f"{first:{date}}", f"{last:{date}}", "+01:00", 60, stated]
    rows = [[spelling["banner"]], []]
    if header:
        rows += zip(spelling["labels"].split("|"), [*values, 1440, "P12345"], strict=True)
        rows += [[], [*names[:3], *names[5:]], [], [1, f"{last:{date}}", "12:00:00", 77, active]]
        rows += [[], [f"{names[4]}:", names[4]], []]
    rows += [[*(names[c] for c in columns), None], []]
    for row, (count, moment) in enumerate(zip(counts, times, strict=True)):
        cells = [row + 1, f"{moment:{date}}", f"{moment:{time}}", int(row in off_wrist)]
        cells += [missing if count is None else count, 0, left_out if row in excluded else active]
        rows.append([*(cells[c] for c in columns), None])
    return "".join(
        separator.join("" if cell is None else f"{quote}{cell}{quote}" for cell in row) + "\r\n"
        for row in rows
    )


def acttrust(counts, times=None, *, date="%d/%m/%Y", events=(), mode="PIM/TAT/ZCM"):
    lines = [
        "+-------------+ Condor Instruments Report +-------------+",
        "SUBJECT_GENDER : Female",
        f"SUBJECT_DATE_OF_BIRTH : {datetime(1990, 4, 2):{date}}",
        "DEVICE_ID : 1234",
        "DEVICE_MODEL : ActTrust2",
        f"MODE : {mode}",
        "INTERVAL : 60",
        "+-------------------------------------------------------+",
        "DATE/TIME;MS;EVENT;TEMPERATURE;PIM;PIMn;ZCM;STATE",
    ]
    for row, (count, time) in enumerate(zip(counts, times or minutes(len(counts)), strict=True)):
        lines.append(f"{time:{date} %H:%M:%S};0;{int(row in events)};29.38;{count};0.5;41;0")
    return "".join(f"{line}\r\n" for line in lines)


def mtn_change(content):
    return f'  <change user="a" time="2024-03-05 01:58:00">\r\n    {content}</change>\r\n'


def mtn_property(name, content):
    return f"<property><name>{name}</name><content>{content}</content></property>"


def mtn_channel(name, values):
    data = "".join(f"{v}," + ("\r\n" if i % 10 == 9 else "") for i, v in enumerate(values))
    return (
        f"<channel><name>{name}</name><units>Counts</units><epoch>60</epoch><offset>0</offset>"
        f'<data encoding="text">{data}</data></channel>'
    )


def mtn(counts, *later_changes):
    properties = {
        "+Sex": "Female",
        "+DOB": "1990-04-02",
        "+Position": "Wrist (Left)",
        "=Device": "MW8",
        "=SerialNo": "001234",
        "=StartTime": START,
    }
    changes = [mtn_property(name, content) for name, content in properties.items()]
    changes += [mtn_channel("motion", counts), mtn_channel("Light", [0.5] * len(counts))]
    return (
        '\ufeff<?xml version="1.0" encoding="UTF-8"?><motionfile><log2 major="2" minor="1">\r\n'
        + "".join(map(mtn_change, [*changes, *later_changes]))
        + "</log2></motionfile>"
    )


def e4(samples):
    """From 2024-03-04 23:58:00 UTC at 32 Hz. A sample is three numbers, or a line as it stands."""
    lines = [", ".join([cell] * 3) for cell in ("1709596680.000000", "32.000000")]
    lines += [row if isinstance(row, str) else ",".join(map(str, row)) for row in samples]
    return "".join(f"{line}\n" for line in lines)
