"""What routes with a key share: the key is checked before the body is parsed, and JSON is read strictly."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.types import Scope

from ....schemas.access import Caller
from ....schemas.errors import InputError
from ....schemas.reading.documents import load_json
from ....schemas.records import Paging
from ...access.sign_in import authenticate
from ...runtime.refusals import TooLarge
from ...store.context import Service
from ..lanes import Handler, LanedRoute, quick
from .examples import examples_of

# Far more than any request needs. A value takes about a hundred bytes once it is parsed.
_MOST_VALUES = 250_000


class _JsonRequest(Request):
    """Its body counts as JSON whatever its Content-Type says; `curl -d` calls everything a form."""

    def __init__(self, scope: Scope, document: Any) -> None:
        super().__init__(scope)
        self.document = document

    async def body(self) -> bytes:
        """FastAPI only asks whether there is one."""
        return b"read"

    async def json(self) -> Any:
        return self.document


class KeyedRoute(LanedRoute):
    as_bench = False

    def identify(self, request: Request) -> None:
        if not hasattr(request.state, "caller"):
            scheme, _, key = request.headers.get("authorization", "").partition(" ")
            bearer = key if scheme.lower() == "bearer" else None
            request.state.caller = authenticate(request.app.state.service, bearer, as_bench=self.as_bench)

    async def answer(self, request: Request, handle: Handler) -> Response:
        if self.body_field:
            headers = [pair for pair in request.scope["headers"] if pair[0] != b"content-type"]
            request.scope["headers"] = [*headers, (b"content-type", b"application/json")]
            request = _JsonRequest(
                request.scope, await run_in_threadpool(self._read, request, await request.body())
            )
        else:
            await run_in_threadpool(self.identify, request)
        return await handle(request)

    def _read(self, request: Request, body: bytes) -> Any:
        self.identify(request)
        if not self.as_bench and body.count(b",") >= _MOST_VALUES:
            raise TooLarge(f"the body holds more than {_MOST_VALUES} values", "send less")
        return _read_json(body)


class SubmissionRoute(KeyedRoute):
    """From the key to the stored job in one thread. FastAPI would validate the body on the event loop.

    The endpoint gets the body unparsed; its annotations only describe the route.
    """

    async def answer(self, request: Request, handle: Handler) -> Response:
        return await run_in_threadpool(self._submit, request, await request.body())

    def _submit(self, request: Request, body: bytes) -> Response:
        accepted = self.endpoint(self._read(request, body), request, request.headers.get("idempotency-key"))
        return Response(accepted.model_dump_json(), self.status_code or 200, media_type="application/json")


class BenchRoute(KeyedRoute):
    as_bench = True

    @property
    def is_quick(self) -> bool:
        return True


class KeyedRouter(APIRouter):
    """Routes that need a key. The API's description lists them under `tag`, unless that is empty."""

    def __init__(self, tag: str, prefix: str = "/v1", route_class: type[KeyedRoute] = KeyedRoute) -> None:
        super().__init__(prefix=prefix, tags=[tag], route_class=route_class, include_in_schema=bool(tag))

    def expose(
        self,
        route: str,
        use_case: Callable[..., Any],
        description: str = "",
        *,
        status: int = 200,
        is_quick: bool = False,
    ) -> None:
        """Add a `route`, such as `GET /lines/{id}`, that only calls `use_case` and answers with its result.

        Each parameter that the use case requires comes from where its type says: see `_as_asked_for`.
        `is_quick` marks the route as `@quick` does.
        """
        own = signature(use_case)
        asked = [_as_asked_for(one) for one in own.parameters.values() if one.default is one.empty]

        def endpoint(**given: Any) -> Any:
            return use_case(*(given[one.name] for one in asked))

        # FastAPI reads a route's parameters and answer from its signature.
        vars(endpoint)["__signature__"] = own.replace(parameters=asked)
        method, path = route.split()
        self.add_api_route(
            path,
            quick(endpoint) if is_quick else endpoint,
            methods=[method],
            status_code=status,
            name=use_case.__name__,
            description=description,
        )


def _as_asked_for(parameter: Parameter) -> Parameter:
    """Text is the path's id, paging is the query, and any other document is the body."""
    kind = parameter.annotation
    if kind is str:
        return parameter.replace(name="id")
    source = Query() if issubclass(kind, Paging) else Body(openapi_examples=examples_of(kind.__name__))
    known = {Service: TheService, Caller: TheCaller}
    return parameter.replace(annotation=known.get(kind, Annotated[kind, source]))


def _read_json(body: bytes) -> Any:
    """A file's encoding is worth a guess; a program that sends JSON is held to UTF-8, as RFC 8259 asks."""
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError("body", "is not valid UTF-8", "send JSON in UTF-8") from None
    if not text or text.isspace():
        raise InputError("body", "is empty", "send a JSON object; /docs has examples")
    return load_json(text, "body")


async def _service(request: Request) -> Service:
    return request.app.state.service


async def _caller(request: Request) -> Caller:
    return request.state.caller


TheService = Annotated[Service, Depends(_service)]
TheCaller = Annotated[Caller, Depends(_caller)]
IdempotencyKey = Annotated[
    str | None, Header(description="Sending the same request with the same key again gives the same job.")
]
