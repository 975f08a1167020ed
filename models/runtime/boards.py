"""Where the queue keeps its state: diskcache on one machine, Redis for several workers."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from diskcache import Cache

from thalweg.data.home import home_folder
from thalweg.data.problems import InputError

BROKER = "THALWEG_BROKER"
# A process that dies while it holds Redis's lock frees it after this long.
_LOCK_SECONDS = 10


class Board(Protocol):
    """Named texts that every process sees."""

    def get(self, key: str) -> str | None: ...
    def set(self, key: str, value: str, expire: float | None = None) -> object: ...
    def delete(self, key: str) -> object: ...
    def transact(self) -> AbstractContextManager[Any]: ...


def broker() -> str:
    return os.environ.get(BROKER, "")


@cache
def open_cache(folder: Path) -> Cache:
    # diskcache unpickles what it finds, so nobody else may write here.
    folder.chmod(0o700)
    return Cache(folder, eviction_policy="none")


class RedisBoard:
    def __init__(self, url: str) -> None:
        try:
            import redis
        except ImportError:
            raise InputError(f'{BROKER} needs Celery: pip install "thalweg[celery]".') from None
        if not url.startswith(("redis://", "rediss://")):
            raise InputError(f"{BROKER} must be a Redis address, such as redis://localhost:6379/0.")
        self._failure = redis.RedisError
        self._redis: Any = redis.Redis.from_url(
            url, decode_responses=True, socket_timeout=5, socket_connect_timeout=5
        )

    @contextmanager
    def _reached(self) -> Iterator[None]:
        try:
            yield
        except self._failure as error:
            raise InputError(f"The queue's Redis server cannot be used: {error}") from error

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
    return _redis_board(broker()) if broker() else open_cache(home_folder("queue"))
