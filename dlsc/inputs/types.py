"""The type annotations for the matrices, fields and messages that users may pass."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

from numpy.typing import ArrayLike

if TYPE_CHECKING:  # galois takes a second to import
    from galois import FieldArray


class Sparse(Protocol):
    def todense(self) -> Any: ...


Matrix: TypeAlias = ArrayLike | Sequence[Any] | Sparse
FieldName: TypeAlias = Literal["integer", "real"] | type["FieldArray"]
FieldChoice: TypeAlias = int | FieldName
# A message is a number, an array, or arrays nested at will, which no narrower type describes.
MessagesLike: TypeAlias = Mapping[int, Any] | Iterable[Any] | ArrayLike
