"""A visitor without a browser: it sends the server what a browser would, and draws nothing."""

import asyncio
import time
from typing import Any

import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState, WidgetStates
from websockets.asyncio.client import ClientConnection, connect

PATIENCE_SECONDS = 240
_MOST_LOOKS = 200


class Visitor:
    """Each action returns the seconds until the server had sent the whole page."""

    def __init__(self, connection: ClientConnection, port: int) -> None:
        self._connection, self._site = connection, f"http://127.0.0.1:{port}"
        self._session = ""
        self._page = self._query = self._page_hash = ""
        self._timer: Any = None
        self.elements: list[tuple[str, Any]] = []
        self.errors: list[str] = []

    @classmethod
    async def arrive(cls, port: int) -> "Visitor":
        address = f"ws://127.0.0.1:{port}/_stcore/stream"
        return cls(await connect(address, max_size=None, proxy=None, ping_interval=None), port)

    async def leave(self) -> None:
        await self._connection.close()

    async def open(self, page: str, query: str = "") -> float:
        self._page, self._query, self._page_hash = page, query, ""
        return await self._run(ClientState())

    async def enter(self, label: str, value: int) -> float:
        widget = WidgetState(id=self._id("number_input", label), double_value=value)
        return await self._run(ClientState(widget_states=WidgetStates(widgets=[widget])))

    async def upload(self, name: str, content: bytes) -> float:
        """To the page's first upload box."""
        ask = BackMsg()
        ask.file_urls_request.session_id = self._session
        ask.file_urls_request.file_names.append(name)
        await self._connection.send(ask.SerializeToString())
        while not (answer := await self._receive()).HasField("file_urls_response"):
            pass
        (urls,) = answer.file_urls_response.file_urls
        with requests.Session() as web:
            web.trust_env = False
            web.get(f"{self._site}/_stcore/health")
            token = {"X-Xsrftoken": web.cookies["_streamlit_xsrf"] or ""}
            sent = web.put(
                self._site + urls.upload_url, headers=token, files={name: (name, content)}
            )
            sent.raise_for_status()
        widget = WidgetState(id=next(x.id for kind, x in self.elements if kind == "file_uploader"))
        widget.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        return await self._run(ClientState(widget_states=WidgetStates(widgets=[widget])))

    async def press(self, label: str) -> float:
        """Also keeps up whatever the page then refreshes on a timer, until it stops."""
        began = time.perf_counter()
        widget = WidgetState(id=self._id("button", label), trigger_value=True)
        await self._run(ClientState(widget_states=WidgetStates(widgets=[widget])))
        for _ in range(_MOST_LOOKS):
            if self._timer is None:
                break
            await asyncio.sleep(self._timer.interval)
            await self._run(ClientState(fragment_id=self._timer.fragment_id, is_auto_rerun=True))
        return time.perf_counter() - began

    def sees(self, kind: str, text: str = "") -> bool:
        return any(own == kind and text in str(element) for own, element in self.elements)

    def expect(self, kind: str, text: str = "") -> None:
        """Count it as an error if the page lacks such an element."""
        if not self.sees(kind, text):
            self.errors.append(f"/{self._page}?{self._query} has no {kind} {text}")

    def _id(self, kind: str, label: str) -> str:
        return next(each.id for own, each in self.elements if own == kind and each.label == label)

    async def _run(self, state: ClientState) -> float:
        began = time.perf_counter()
        state.page_name, state.query_string = self._page, self._query
        state.page_script_hash = self._page_hash
        async with asyncio.timeout(PATIENCE_SECONDS):
            await self._connection.send(BackMsg(rerun_script=state).SerializeToString())
            while not self._read(await self._receive()):
                pass
        return time.perf_counter() - began

    async def _receive(self) -> ForwardMsg:
        return ForwardMsg.FromString(await self._connection.recv(decode=False))

    def _read(self, message: ForwardMsg) -> bool:
        """Whether the page is complete."""
        what = message.WhichOneof("type")
        if what == "new_session" and not message.metadata.run.fragment_ids:
            self.elements, self._timer = [], None
            self._session = message.new_session.initialize.session_id
        elif what == "navigation":
            self._page_hash = message.navigation.page_script_hash
        elif what == "auto_rerun":
            self._timer = message.auto_rerun
        elif what == "page_info_changed":
            self._query = message.page_info_changed.query_string
        elif what == "delta" and (kind := message.delta.new_element.WhichOneof("type")):
            element = getattr(message.delta.new_element, kind)
            self.elements.append((kind, element))
            if kind == "exception" or (kind == "alert" and element.format == Alert.ERROR):
                self.errors.append(f"/{self._page}?{self._query}: {element}")
        early = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return what == "script_finished" and not early
