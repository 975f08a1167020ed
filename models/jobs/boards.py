"""Where the queue keeps its state: files on one machine, Redis for several workers."""

import os
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any, Protocol
from urllib.parse import parse_qsl, urlencode

from thalweg.data.files.file_store import FileStore
from thalweg.data.problems import InputError

BROKER = "THALWEG_BROKER"
# A process that dies while it holds Redis's lock frees it after this long.
_LOCK_SECONDS = 10
# After a failure Redis is not asked again for this long, so that a page waits out one time-out only.
_REST_SECONDS = 2


class QueueDownError(InputError):
    def __init__(self, cause: object) -> None:
        super().__init__(f"The queue's Redis server cannot be used: {cause}")


class Board(Protocol):
    """Named texts that every process sees."""

    def get(self, key: str) -> str | None: ...
    def set(self, key: str, value: str, expire: float | None = None) -> object: ...
    def delete(self, key: str) -> object: ...
    def transact(self) -> AbstractContextManager[Any]: ...


def broker() -> str:
    """Return the Redis address, with options that make Celery check a TLS server's certificate."""
    url = os.environ.get(BROKER, "")
    if not url.startswith("rediss://"):
        return url
    place, _, query = url.partition("?")
    options = {"ssl_cert_reqs": "required"} | dict(parse_qsl(query))
    options["ssl_cert_reqs"] = options["ssl_cert_reqs"].lower().removeprefix("cert_")
    if options["ssl_cert_reqs"] != "none":
        options.setdefault("ssl_check_hostname", "true")
    return f"{place}?{urlencode(options)}"


class FileBoard:
    def __init__(self) -> None:
        self._shelf = FileStore("queue")

    def get(self, key: str) -> str | None:
        content = self._shelf.get(key)
        return None if content is None else content.decode()

    def set(self, key: str, value: str, expire: float | None = None) -> None:
        self._shelf.set(key, value.encode(), expire)

    def delete(self, key: str) -> None:
        self._shelf.delete(key)

    def transact(self) -> AbstractContextManager[Any]:
        return self._shelf.lock()


class RedisBoard:
    def __init__(self, url: str) -> None:
        try:
            import redis
        except ImportError:
            raise InputError(f'{BROKER} needs Celery: pip install "celery[redis]".') from None
        if not url.startswith(("redis://", "rediss://")):
            raise InputError(f"{BROKER} must be a Redis address, such as redis://localhost:6379/0.")
        self._failure = redis.RedisError
        self._failed_at, self._cause = -_REST_SECONDS - 1.0, ""
        self._redis: Any = redis.Redis.from_url(
            url, decode_responses=True, socket_timeout=3, socket_connect_timeout=3
        )

    @contextmanager
    def _reached(self) -> Iterator[None]:
        if time.monotonic() - self._failed_at < _REST_SECONDS:
            raise QueueDownError(self._cause)
        try:
            yield
        except self._failure as error:
            self._failed_at, self._cause = time.monotonic(), str(error)
            raise QueueDownError(error) from error

    def get(self, key: str) -> str | None:
        with self._reached():
            value: str | None = self._redis.get(f"thalweg:{key}")
        return value

    def set(self, key: str, value: str, expire: float | None = None) -> None:
        with self._reached():
            self._redis.set(f"thalweg:{key}", value, ex=expire and int(expire))

    def delete(self, key: str) -> None:
        with self._reached():
            self._redis.delete(f"thalweg:{key}")

    @contextmanager
    def transact(self) -> Iterator[None]:
        with self._reached(), self._redis.lock("thalweg:lock", _LOCK_SECONDS, sleep=0.005):
            yield


_redis_board = cache(RedisBoard)


def board() -> Board:
    return _redis_board(broker()) if broker() else FileBoard()
