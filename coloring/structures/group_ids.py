"""The mapping between users' group ids and the even numbers that `Groups` works on."""

from collections.abc import Iterable
from itertools import count
from typing import Any


class GroupIds:
    """Nothing may depend on a number, since a restored graph gives others. The order is kept."""

    def __init__(self) -> None:
        self.numbers: dict[Any, int] = {}  # oldest first
        self._ids: dict[int, tuple[int, Any]] = {}  # each after a serial
        self._free: list[int] = []
        self._serials = count()

    def number_for(self, id: object) -> int:
        """Its number, which is a new one if it has none."""
        if (number := self.numbers.get(id)) is None:
            number = self.numbers[id] = self._free.pop() if self._free else 2 * len(self._ids)
            self._ids[number] = next(self._serials), id
        return number

    def id_of(self, number: int) -> Any:
        return self._ids[number][1]

    def ids_of(self, numbers: Iterable[int]) -> list[Any]:
        """Oldest first. Odd numbers are left out."""
        return [id for _, id in sorted(self._ids[one] for one in numbers if one % 2 == 0)]

    def remove(self, number: int) -> None:
        del self.numbers[self._ids.pop(number)[1]]
        self._free.append(number)
