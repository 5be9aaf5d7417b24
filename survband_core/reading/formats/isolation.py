"""Read binary formats in a process of their own.

Their readers are C, C++ and Rust, which a damaged file can crash, hang or lead to ask for all
the memory there is. That must cost one visitor an upload, and not everyone the server. Nothing
is written to disk, and nothing that comes back is unpickled.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pyarrow as pa

from survband_core.messages import Question, Refusal
from survband_core.reading.formats import file_sizes
from survband_core.reading.formats.detect import EXCEL, STRAY_ENTRY
from survband_core.reading.formats.raw import Heading, RawTable

_WORKER = Path(__file__).with_name("worker.py")
# Thread pools and Arrow's own allocator reserve address space that would count against the cap.
_FRUGAL = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "2",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}
_REMEDY = "It may be damaged or too large. Export it again, or save the table as CSV."


def read_isolated(data: bytes, kind: str, sheet: str | None, encoding: str | None) -> RawTable:
    request = {"kind": kind, "sheet": sheet, "encoding": encoding}
    try:
        finished = subprocess.run(
            # -P: the worker's folder must not come before installed packages.
            [
                sys.executable,
                "-P",
                _WORKER,
                json.dumps({**request, "memory": file_sizes.MAX_READER_BYTES}),
            ],
            input=data,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_FRUGAL},
            timeout=file_sizes.MAX_READER_SECONDS,
        )
    except subprocess.TimeoutExpired:
        seconds = file_sizes.MAX_READER_SECONDS
        raise Refusal(f"Reading this {kind} file took over {seconds} seconds. {_REMEDY}") from None
    if finished.returncode:
        remedy = f"{_REMEDY} {STRAY_ENTRY}" if kind == EXCEL else _REMEDY
        raise Refusal(f"The {kind} reader crashed or ran out of memory on this file. {remedy}")

    end = finished.stdout.index(b"\n")
    reply = json.loads(finished.stdout[:end])
    if "answers" in reply:
        raise Question(reply["error"], **reply["answers"])
    if "error" in reply:
        raise Refusal(reply["error"])
    table = pa.ipc.open_stream(pa.py_buffer(finished.stdout)[end + 1 :]).read_all()
    if reply["headings"] is not None:
        reply["headings"] = [Heading(**heading) for heading in reply["headings"]]
    return RawTable(cells=[column.combine_chunks() for column in table.columns], **reply)
