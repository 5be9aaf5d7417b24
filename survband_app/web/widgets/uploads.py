"""A box for a file that is handed over once, and then kept by whoever asked for it."""

from collections.abc import Callable

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from survband_app.web.mode import samples_only
from survband_app.web.visitor import all_visits, current_visit, note_entry
from survband_core.reading import file_sizes


def upload_box(
    label: str, name: str, receive: Callable[[str, bytes], object], help: str | None = None
) -> None:
    """``receive`` is given the file's name and content before the page is drawn again."""
    if samples_only():
        st.info("This server offers the sample data only, so uploads are off.")
        return
    counter, refused = f"{name}_uploads", f"{name}_refused"
    key = f"{name}_{st.session_state.setdefault(counter, 0)}"

    def take() -> None:
        if file := st.session_state[key]:
            # A new key empties the box.
            st.session_state[counter] += 1
            # Streamlit would hold its copy for as long as the visit lasts.
            if context := get_script_run_ctx():
                context.uploaded_file_mgr.remove_session_files(context.session_id)
            if not all_visits().has_room_for_file(current_visit(), file.size):
                st.session_state[refused] = True
                return
            note_entry()
            with st.spinner("Reading the file"):
                receive(file.name, file.getvalue())

    megabytes = file_sizes.MAX_FILE_BYTES // file_sizes.MEGABYTE
    st.file_uploader(label, key=key, on_change=take, max_upload_size=megabytes, help=help)
    if st.session_state.pop(refused, False):
        st.error(
            "**The file was not read:** other visitors' data fill the memory that survband was "
            "given. Try a smaller file, or again later. Your data and choices are as they were."
        )
