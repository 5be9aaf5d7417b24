"""A box for a file that is handed over once, and then kept by whoever asked for it."""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from survband_app.web.mode import samples_only
from survband_app.web.visitor import all_visits, current_visit, note_entry
from survband_core.reading import file_sizes

_LOST = "it was lost on the way. Upload it again."
_NO_ROOM = (
    "other visitors' data fill the memory that survband was given. Try a smaller file, or again "
    "later."
)


def upload_box(
    label: str, name: str, receive: Callable[[str, bytes], object], help: str | None = None
) -> None:
    """``receive`` is given the file's name and content before the page is drawn again."""
    if samples_only():
        st.info("This server offers the sample data only, so uploads are off.")
        return
    counter, failure = f"{name}_uploads", f"{name}_failure"
    number = st.session_state.setdefault(counter, 0)
    key = f"{name}_{number}"

    def take() -> None:
        file = st.session_state[key]
        # Until it has the next box, the browser goes on naming the file that this one gave up.
        if file is None or st.session_state[counter] != number:
            return
        if not isinstance(file, UploadedFile):
            st.session_state[failure] = _LOST
        elif not all_visits().has_room_for_file(current_visit(), file.size):
            st.session_state[failure] = _NO_ROOM
        else:
            note_entry()
            try:
                with st.spinner("Reading the file"):
                    receive(file.name, file.getvalue())
            except Exception:
                empty(file.file_id)
                raise
        empty(file.file_id)

    def empty(file_id: str) -> None:
        """A new key empties the box, but Streamlit would hold its copy until the visit ends."""
        st.session_state[counter] = number + 1
        context = get_script_run_ctx()
        if context and isinstance(files := context.uploaded_file_mgr, MemoryUploadedFileManager):
            files.remove_file(context.session_id, file_id)

    megabytes = file_sizes.MAX_FILE_BYTES // file_sizes.MEGABYTE
    if st.file_uploader(label, key=key, on_change=take, max_upload_size=megabytes, help=help):
        # A click ended the run that was reading it, and Streamlit calls back only once.
        take()
        st.rerun()
    if reason := st.session_state.pop(failure, None):
        st.error(f"**The file was not read:** {reason} Your data and choices are as they were.")
