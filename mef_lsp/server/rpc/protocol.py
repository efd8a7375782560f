"""pygls's server and protocol, changed where they are too slow for a large model or drop a bad message."""

from __future__ import annotations

import json
import logging
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from enum import Enum
from functools import partial
from typing import Any, NamedTuple, cast

import attrs
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp._capabilities import get_capability
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, default_converter

from mef_lsp import __version__
from mef_lsp.server.rpc.transport import Stdio

logger = logging.getLogger(__name__)

_compact_json = partial(json.dumps, separators=(",", ":"), check_circular=False, allow_nan=False)
_CODES = types.ErrorCodes
# pygls would keep a second copy of each text, and its line splitting differs from LSP's.
_OWN_NOTIFICATIONS = (
    types.TEXT_DOCUMENT_DID_OPEN,
    types.TEXT_DOCUMENT_DID_CHANGE,
    types.TEXT_DOCUMENT_DID_CLOSE,
)
_STARTING = (types.INITIALIZE, types.INITIALIZED, types.SET_TRACE)


class _Announced(NamedTuple):
    requests: list[str]
    commands: list[str]
    load: Callable[[], None]
    on_wait: Callable[[], object]
    waiting: list[dict[str, Any]]


class RequestError(Exception):
    """Answer a request with an error that is no defect, so nothing is logged."""

    def __init__(self, message: str, code: int = types.LSPErrorCodes.RequestFailed) -> None:
        super().__init__(message)
        self.code = int(code)


class RawJson(NamedTuple):
    """A result that is already serialised, in ASCII, so that a large one can be built in slices."""

    pieces: list[str]  # never joined, which spares copying them


def _camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(map(str.capitalize, rest))


def _as_json(value: Any) -> Any:
    """For what is sent once. The converter would first generate code for every class that could occur in it."""
    if attrs.has(shape := type(value)):
        return {
            _camel_case(field.name): _as_json(getattr(value, field.name))
            for field in attrs.fields(shape)
            if getattr(value, field.name) != field.default or types.is_special_property(shape, field.name)
        }
    if isinstance(value, list | tuple):
        return list(map(_as_json, value))
    return value.value if isinstance(value, Enum) else value


class _Capabilities:
    """Reads like lsprotocol's, whose hundreds of classes take longer to set up than all the rest of `initialize`."""

    def __init__(self, declared: dict[str, Any]) -> None:
        self._declared = dict(declared.items())  # raises if it is no object

    def __getattr__(self, name: str) -> Any:
        value = self._declared.get(_camel_case(name))
        return _Capabilities(value) if isinstance(value, dict) else value


def _tolerant_converter() -> Any:
    """LSP's enumerations grow, so an unknown value must fail no request. It is kept as it came."""

    def structure(value: object, shape: type[Enum]) -> object:
        return next((member for member in shape if member.value == value), value)

    converter = default_converter()  # type: ignore[no-untyped-call]
    for shape in vars(types).values():
        if isinstance(shape, type) and issubclass(shape, Enum):
            converter.register_structure_hook(shape, structure)
            converter.register_unstructure_hook(shape, lambda value: getattr(value, "value", value))
    converter.register_structure_hook(types.ClientCapabilities, lambda declared, _: _Capabilities(declared))
    return converter


class Protocol(LanguageServerProtocol):
    """Results and parameters may be lsprotocol objects, or plain JSON data, which is far faster in bulk."""

    refusals: tuple[type[Exception], ...] = ()  # answered like a RequestError
    client_info: types.ClientInfo | None = None
    _is_initialized = False
    _announced: _Announced | None = None

    def attach(self, stdio: Stdio, inbox: deque[bytes]) -> None:
        self.set_writer(stdio)
        self._inbox = inbox

    def announce(
        self,
        requests: Mapping[str, object],
        commands: Iterable[str],
        load: Callable[[], None],
        on_wait: Callable[[], object],
    ) -> None:
        """Offers handlers that `load` will register. Until `release`, requests wait in their order."""
        self._announced = _Announced(list(requests), list(commands), load, on_wait, [])
        self.fm.features.update(dict.fromkeys(requests, load))
        self.fm.feature_options.update({name: each for name, each in requests.items() if each is not None})
        self.fm.commands.update(dict.fromkeys(commands, load))

    def release(self) -> None:
        announced, self._announced = self._announced, None
        if announced is None:
            return
        for name in announced.requests:
            del self.fm.features[name]
            self.fm.feature_options.pop(name, None)
        for name in announced.commands:
            del self.fm.commands[name]
        announced.load()
        self._handle(announced.waiting)

    def _holds_back(self, message: dict[str, Any]) -> bool:
        """Whatever could change the answer to a waiting request releases it first."""
        method = message.get("method")
        if self._announced is None or method is None or method in _STARTING or self._out_of_order(method):
            return False
        if method == types.CANCEL_REQUEST or (message.get("id") is not None and method != types.SHUTDOWN):
            self._announced.waiting.append(message)
            self._announced.on_wait()
            return True
        if self._announced.waiting or method not in self.fm.features:
            self.release()
        return False

    @property
    def is_shut_down(self) -> bool:
        return self._shutdown

    def unstructure(self, value: object) -> Any:
        return self._converter.unstructure(value)

    def structure(self, data: object, shape: type[Any]) -> Any:
        return self._converter.structure(data, shape)

    def _serialize_message(self, data: Any) -> Any:
        if isinstance(data, types.InitializeResult | types.ServerCapabilities):
            return _as_json(data)
        return super()._serialize_message(data)

    def _register_builtin_features(self) -> None:
        super()._register_builtin_features()  # type: ignore[no-untyped-call]
        for method in _OWN_NOTIFICATIONS:
            del self.fm.builtin_features[method]

    def ask_ahead(self, method: str, params: object, seconds: float) -> Future[Any]:
        """Sends a request, and blocks up to `seconds` for its answer, which is taken out of turn.

        For a caller that is about to hold the thread, and so cannot await.
        """
        request_id = str(uuid.uuid4())
        answer = self.send_request(method, params, msg_id=request_id)
        deadline = time.perf_counter() + seconds
        while not answer.done() and time.perf_counter() < deadline:
            time.sleep(0.001)
            for body in [each for each in list(self._inbox) if request_id.encode() in each]:
                self._inbox.remove(body)
                self._receive([body])
        return answer

    def receive_all(self) -> None:
        self._receive([self._inbox.popleft() for _ in range(len(self._inbox))])

    def _receive(self, bodies: list[bytes]) -> None:
        self._handle([message for body in bodies if (message := self._decode(body)) is not None])

    def _handle(self, messages: list[dict[str, Any]]) -> None:
        cancelled = [
            each["params"].get("id")
            for each in messages
            if each.get("method") == types.CANCEL_REQUEST and isinstance(each.get("params"), dict)
        ]
        for message in messages:
            if "method" in message and "id" in message and message["id"] in cancelled:
                self._refuse(message["id"], types.LSPErrorCodes.RequestCancelled, "the request was cancelled")
            elif not self._holds_back(message):
                self._dispatch(message)

    def _decode(self, body: bytes) -> dict[str, Any] | None:
        try:
            message = json.loads(body.decode("utf-8", "replace"))
        except (ValueError, RecursionError) as error:
            self._refuse(None, _CODES.ParseError, f"the message is not JSON: {error}")
            return None
        if not isinstance(message, dict) or not isinstance(message.get("id"), int | str | None):
            self._refuse(
                None, _CODES.InvalidRequest, "a message must be an object, and its id a number or string"
            )
            return None
        return message

    def _out_of_order(self, method: str) -> tuple[int, str] | None:
        has_started = self._workspace is not None
        if method == types.EXIT:
            return None
        if not has_started and method != types.INITIALIZE:
            return _CODES.ServerNotInitialized, "the server is not running"
        if self._shutdown:
            return _CODES.InvalidRequest, "the server is not running"
        if (has_started and method == types.INITIALIZE) or (
            self._is_initialized and method == types.INITIALIZED
        ):
            return _CODES.InvalidRequest, "the server is initialized already"
        return None

    def _dispatch(self, message: dict[str, Any]) -> None:
        method, request_id = message.get("method"), message.get("id")
        is_request = method is not None and request_id is not None
        if method is not None and (refusal := self._out_of_order(method)):
            if is_request:
                self._refuse(request_id, *refusal)
            return
        self._is_initialized |= method == types.INITIALIZED
        try:
            structured = self.structure_message({**message, "jsonrpc": self.VERSION})
        except Exception as error:
            if is_request:
                self._refuse(
                    request_id, _CODES.InvalidParams, f"bad parameters for {method}: {error.__cause__}"
                )
            return
        if method == types.INITIALIZE:
            self.client_info = structured.params.client_info
        # pygls tells the kinds apart with runtime protocols, which takes longer than most requests.
        try:
            if is_request:
                self._handle_request(structured.id, structured.method, structured.params)
            elif method is not None:
                self._handle_notification(structured.method, structured.params)
            elif request_id is not None:
                self._handle_response(
                    request_id, getattr(structured, "result", None), getattr(structured, "error", None)
                )
        except Exception:
            logger.exception("could not handle %s", method)

    def _handle_cancel_notification(self, msg_id: int | str) -> None:
        # Most cancellations come after the answer, which is no cause for a warning.
        if msg_id in self._request_futures:
            super()._handle_cancel_notification(msg_id)

    def _execute_handler(
        self,
        msg_id: int | str,
        handler: Callable[[Any], Any],
        callback: Callable[[Future[Any]], None],
        args: tuple[Any, ...] | None = None,
        kwargs: dict[str, Any] | None = None,
    ) -> None:
        super()._execute_handler(msg_id, handler, callback, args, kwargs)
        # pygls never frees the futures of notifications.
        if (future := self._request_futures.get(msg_id)) is not None:
            future.add_done_callback(lambda _: self._request_futures.pop(msg_id, None))

    def _send_handler_result(self, future: Future[Any], *, msg_id: int | str) -> None:
        error = None if future.cancelled() else future.exception()
        if isinstance(error, (RequestError, *self.refusals)):
            self._refuse(msg_id, getattr(error, "code", types.LSPErrorCodes.RequestFailed), str(error))
        else:
            super()._send_handler_result(future, msg_id=msg_id)

    def _send_response(
        self, msg_id: int | str, result: Any = None, error: types.ResponseError | None = None
    ) -> None:
        if isinstance(result, RawJson):
            self.send_json(f'{{"jsonrpc":"2.0","id":{json.dumps(msg_id)},"result":', *result.pieces, "}")
            return
        try:
            self._send({"id": msg_id, "result": result} if error is None else {"id": msg_id, "error": error})
        except Exception as failure:
            logger.exception("could not serialise a result")
            self._refuse(msg_id, _CODES.InternalError, f"could not serialise the result: {failure!r}")

    def _refuse(self, request_id: object, code: int, message: str) -> None:
        self._send({"id": request_id, "error": {"code": int(code), "message": message}})

    def notify(self, method: str, params: Any = None) -> None:
        self._send({"method": method, "params": {} if params is None else params})

    def _send(self, message: dict[str, Any]) -> None:
        self.send_json(_compact_json({"jsonrpc": self.VERSION, **message}, default=self._serialize_message))

    def send_json(self, *ascii_pieces: str) -> None:
        header = f"Content-Length: {sum(map(len, ascii_pieces))}\r\n\r\n"
        cast(Stdio, self.writer).send([header, *ascii_pieces])


class Connection(LanguageServer):
    protocol: Protocol
    workspace: Any = None  # frees the name: pygls's workspace holds only the folders

    def __init__(self) -> None:
        super().__init__("mef-lsp", __version__, protocol_cls=Protocol, converter_factory=_tolerant_converter)

    def supports(self, capability: str, default: Any = False) -> Any:
        """A client capability by its snake_case path, such as 'text_document.hover.content_format'."""
        return get_capability(self.client_capabilities, capability, default)

    async def ask(self, method: str, params: object) -> Any:
        """The client's answer, or None if it refuses."""
        try:
            return await self.protocol.send_request_async(method, params)
        except JsonRpcException:
            return None

    def report_server_error(self, error: Exception, source: Any) -> None:
        """pygls has logged it. A pop-up on every keystroke would help nobody."""
