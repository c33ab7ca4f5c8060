"""How many threads the linear algebra uses, in the processes that Floodcore owns."""

from functools import cache

from threadpoolctl import threadpool_limits


@cache
def use_one_thread() -> None:
    """The products here are too small to share out, and idle threads would spin on busy cores."""
    threadpool_limits(1, "blas")
