"""A worker's payload: the function and the datasets that the master sends to it once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from ..inputs.arrays import column_names
from ..inputs.axis_labels import check_order
from ..inputs.messages import TRANSPOSE
from ..scheme import Scheme
from . import remote

if TYPE_CHECKING:
    from distributed import Client, Future

DaskFuture: TypeAlias = "Future[Any]"  # refers to a value that is stored on the cluster
# A value as the master keeps it. A pickle stays the same even if the user changes the original.
Packed: TypeAlias = "bytes | DaskFuture"
Payload: TypeAlias = "dict[int, Packed]"  # the function first, and then dataset k under the key k

FUNCTION = 0  # the function's key in a payload; the datasets are numbered from 1


def pack(
    scheme: Scheme, compute: Callable[..., object], datasets: Iterable[object], client: Client
) -> dict[int, Payload]:
    """Check the datasets, and return {worker: payload} for the workers that hold any.

    A payload has the worker's datasets, and a pickled function that calls `compute` on them and
    encodes the resulting messages.
    """
    if isinstance(datasets, Mapping | Set | str) or not isinstance(datasets, Iterable):
        raise TypeError(f"datasets must be a list, ordered 1 to K, not {type(datasets).__name__}")
    if column_names(datasets):  # iterating over a data frame gives its columns, or their names
        raise TypeError(
            "datasets must be a list, ordered 1 to K, not a data frame: pass frame.to_numpy() if "
            "each row is a dataset, or else a list of its columns or of smaller frames"
        )
    check_order(datasets, range(1, scheme.K + 1), scheme.code.demand.names)
    packed = {k: _pack_dataset(dataset, k, client) for k, dataset in enumerate(datasets, 1)}
    if len(packed) != scheme.K:
        raise ValueError(
            f"the scheme has K = {scheme.K} datasets, but {len(packed)} were given. {TRANSPOSE}"
        )

    payloads: dict[int, Payload] = {}
    for n, held in scheme.assignment.items():
        if not held:
            continue
        function = partial(remote.answer, scheme.code.encoder(n), compute)
        payloads[n] = {FUNCTION: pickled(function, "compute")}
        for k in held:
            payloads[n][k] = packed[k]
    return payloads


def pickled(value: object, name: str) -> bytes:
    """Pickle a value, or raise a `TypeError` that refers to the value as `name`."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise TypeError(
            f"{name} cannot be pickled for the workers ({error}): pass data, or a path to it"
        ) from error


def _pack_dataset(dataset: object, k: int, client: Client) -> Packed:
    """Return dataset k as a Dask future if it is a future or `dask.delayed`, else as a pickle."""
    from dask.delayed import Delayed
    from distributed import Future

    if isinstance(dataset, Delayed):
        return client.compute(dataset)
    if not isinstance(dataset, Future):
        return pickled(dataset, f"dataset {k}")
    if dataset.client is not client:
        raise ValueError(f"dataset {k} is a future of another client: pass its client to Master")
    return dataset
