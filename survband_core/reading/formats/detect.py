"""Tell a file's format from its first bytes, and take off any compression."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib

from survband_core.messages import Refusal
from survband_core.reading.formats import file_sizes

TEXT = "delimited text"
EXCEL = "Excel"
SPSS = "SPSS"
SPSS_PORTABLE = "SPSS portable"
STATA = "Stata"
SAS = "SAS"
SAS_TRANSPORT = "SAS transport"
R = "R"
PARQUET = "Parquet"

ENCRYPTED = "The file is encrypted. Save a copy without a password, and use that."
SAVE_AS_TABLE = "Save the table as CSV or Excel, with one row for each subject."
STRAY_ENTRY = (
    "One stray entry far from the table makes a sheet too large: Ctrl+End in Excel goes to the "
    "last cell in use. Copy the table alone into a new workbook."
)

_SAS_MAGIC = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_OLE_MAGIC = bytes.fromhex("d0cf11e0a1b11ae1")
_SIGNATURES: dict[str, tuple[bytes, ...]] = {
    SPSS: (b"$FL2", b"$FL3"),
    STATA: (b"<stata_dta>",),
    SAS: (_SAS_MAGIC,),
    SAS_TRANSPORT: (b"HEADER RECORD*******LIB",),
    R: (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"A\n2\n", b"A\n3\n"),
    PARQUET: (b"PAR1\x15",),
}
_NOT_TABLES: dict[str, tuple[bytes, ...]] = {
    "a PDF document": (b"%PDF",),
    "an image": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"),
    "a word-processor document": (b"{\\rtf",),
    "a database": (b"SQLite format 3", b"\0\x01\0\0Standard "),
    "a Python pickle": (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
    "a SAS CPORT archive": (b"**COMPRESSED**",),
    "a SAS catalogue of formats": (_SAS_MAGIC[:15] + b"\x63",),
    "a 7-Zip or RAR archive": (b"7z\xbc\xaf", b"Rar!\x1a"),
}
_DAMAGED = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


def damaged(kind: str) -> Refusal:
    return Refusal(
        f"This {kind} file is cut short or damaged, and cannot be read. Copy or export it again."
    )


def not_a_table(what: str) -> Refusal:
    return Refusal(f"The file is {what}, not a table that can be read. {SAVE_AS_TABLE}")


def identify(data: bytes) -> tuple[str, bytes]:
    """Return the format, and the content without its gzip, bzip2, xz or zip wrapping."""
    data = _decompress(data)
    if data.startswith(b"PK\x03\x04"):
        member = _only_member(data)
        data = data if member is None else _decompress(member)
        if data.startswith(b"PK\x03\x04") and member and _only_member(data) is not None:
            raise not_a_table("an archive inside an archive")
    return _format(data), data


def _format(data: bytes) -> str:
    if not data:
        raise Refusal("The file is empty. Export the table again, and check that it has rows.")
    if data.startswith((b"PARE\x15", b"Salted__", b"-----BEGIN PGP", b"age-encryption")) or (
        data[8:17] == b"ENCRYPTED" or (data.startswith(b"PAR") and data.endswith(b"PARE"))
    ):
        raise Refusal(ENCRYPTED)
    if data.startswith(_OLE_MAGIC):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise Refusal(ENCRYPTED)
        if "WordDocument".encode("utf-16-le") in data:
            raise not_a_table("a word-processor document")
        return EXCEL
    if data.startswith(b"PK\x03\x04"):
        return EXCEL
    for name, signatures in _SIGNATURES.items():
        if data.startswith(signatures):
            return name
    # Before version 13, Stata wrote its format number, its byte order and a 1.
    if 102 <= data[0] <= 115 and data[1:3] in (b"\x01\x01", b"\x02\x01"):
        return STATA
    if b"SPSS PORT FILE" in data[:200]:
        return SPSS_PORTABLE
    for what, signatures in _NOT_TABLES.items():
        if data.startswith(signatures):
            raise not_a_table(what)
    return TEXT


def _read_within_limit(stream: io.BufferedIOBase) -> bytes:
    # The first pass keeps nothing, so a small file that unpacks to gigabytes costs no memory.
    size = 0
    while block := stream.read(file_sizes.MEGABYTE):
        size += len(block)
        file_sizes.check_unpacked_size(size)
    stream.seek(0)
    return stream.read()


def _decompress(data: bytes) -> bytes:
    stream: io.BufferedIOBase
    if data.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=io.BytesIO(data))
    elif data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        stream = bz2.BZ2File(io.BytesIO(data))
    elif data.startswith(b"\xfd7zXZ\0"):
        stream = lzma.LZMAFile(io.BytesIO(data))  # noqa: SIM115
    else:
        return data
    try:
        with stream:
            return _read_within_limit(stream)
    except _DAMAGED:
        raise damaged("compressed") from None


def _only_member(data: bytes) -> bytes | None:
    """The one file in a zip archive, or None if the archive is a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*_DAMAGED, ValueError):
        raise damaged("Excel or zip") from None
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not member.filename.startswith("__MACOSX/")
    ]
    if any(member.flag_bits & 1 for member in members):
        raise Refusal(ENCRYPTED)
    file_sizes.check_unpacked_size(sum(member.file_size for member in members))
    names = [member.filename for member in members]
    if "content.xml" in names or any(name.startswith("xl/") for name in names):
        return None
    if "[Content_Types].xml" in names:
        raise not_a_table("a document or a presentation")
    if sorted(names) == ["manifest.json", "study.json"]:
        raise Refusal(
            "The file is a saved study, not a table. Reopen it on the app's page Report and save."
        )
    if len(members) != 1:
        raise Refusal(
            f"The file is a zip archive of {len(members)} files. Unpack it, and use the table."
        )
    try:
        with archive.open(members[0]) as stream:
            # zipfile stops at the declared size, which was checked above.
            return stream.read(members[0].file_size + 1)
    except (*_DAMAGED, ValueError):
        raise damaged("zip") from None
