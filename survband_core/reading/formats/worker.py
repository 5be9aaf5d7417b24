"""The process that reads one binary file; ``isolation`` starts it and explains why.

The file comes on standard input. One line of JSON goes to standard output, followed, if the
file could be read, by its cells as an Arrow stream.
"""

import json
import os
import sys
import types
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    from survband_core.reading.formats.raw import RawTable


def _skip_package_imports() -> None:
    """Stand in for the parent packages, whose imports of the forest would take seconds."""
    formats = Path(__file__).resolve().parent
    for name, folder in (
        ("survband_core", formats.parents[1]),
        ("survband_core.reading", formats.parent),
        ("survband_core.reading.formats", formats),
    ):
        sys.modules[name] = types.ModuleType(name)
        sys.modules[name].__path__ = [str(folder)]


def _limit_resources(memory: int) -> None:
    if sys.platform != "win32":
        import resource

        # A core dump would leave patients' data on the disk.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # This fails where a lower cap is in force already, and on macOS.
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _read(data: bytes, kind: str, sheet: str | None, encoding: str | None) -> "RawTable":
    from survband_core.reading.formats import detect

    if kind == detect.EXCEL:
        from survband_core.reading.formats.workbook.sheets import read_excel

        return read_excel(data, sheet)
    if kind == detect.R:
        from survband_core.reading.formats.typed.r import read_r

        return read_r(data, sheet, encoding)
    if kind == detect.PARQUET:
        from survband_core.reading.formats.typed.parquet import read_parquet

        return read_parquet(data)
    from survband_core.reading.formats.typed.statistical import read_statistical

    return read_statistical(data, kind, encoding)


def write_reply(data: bytes, request: dict[str, Any], output: BinaryIO) -> None:
    import pyarrow as pa

    from survband_core.messages import Question, Refusal
    from survband_core.reading.formats import file_sizes
    from survband_core.reading.formats.detect import damaged

    reply: dict[str, Any]
    cells = None
    try:
        raw = _read(data, **request)
        cells = pa.table(raw.cells, names=[str(i) for i in range(len(raw.cells))])
        file_sizes.check_unpacked_size(cells.nbytes)
        reply = {f.name: getattr(raw, f.name) for f in fields(raw) if f.name != "cells"}
    except Question as question:
        reply = {"error": question.text, "answers": question.answers}
    except Refusal as refusal:
        reply = {"error": str(refusal)}
    except ImportError as error:
        reply = {"error": f"The reader for this format did not load ({error}). Install it again."}
    except MemoryError:
        sys.exit(1)
    except Exception:  # each library has errors of its own, and none speaks to a clinician
        reply = {"error": str(damaged(request["kind"]))}

    output.write(json.dumps(reply, default=vars).encode() + b"\n")
    if cells is not None and "error" not in reply:
        with pa.ipc.new_stream(output, cells.schema) as stream:
            stream.write_table(cells)


def main() -> None:
    request = json.loads(sys.argv[1])
    _limit_resources(request.pop("memory"))
    _skip_package_imports()
    # Whatever a library prints must not land in the middle of the reply.
    with os.fdopen(os.dup(1), "wb") as output:
        os.dup2(2, 1)
        write_reply(sys.stdin.buffer.read(), request, output)


if __name__ == "__main__":
    main()
