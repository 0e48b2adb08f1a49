"""The bit masks that labels carry, and paying penalties to clear them.

A set bit is something owed or used up, so a label dominates another if it costs no more and its bits are a subset. The
last words of a mask do not count for that: they record the penalties that were paid.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lcspkit.runtime.jit import doubled, inlined, kernel
from lcspkit.runtime.run import Run
from lcspkit.runtime.stopping import OutOfRoom
from lcspkit.search.params import LABELS

FULL = -np.inf  # what a kernel returns for a cost when its pools are too small

Answer = TypeVar("Answer", bound=tuple[Any, ...])


class Payments(NamedTuple):
    """The penalties that relax each tracked clause. They are numbered from 0 here."""

    first: np.ndarray  # by clause, into `relaxers`
    relaxers: np.ndarray
    prices: np.ndarray
    clears: np.ndarray  # a row for each penalty: the bits of all its clauses
    variables: np.ndarray

    @property
    def words(self) -> tuple[int, int]:
        """How many words of a mask count for dominance, and how many there are in all."""
        return self.clears.shape[1], self.clears.shape[1] + (len(self.prices) + 63) // 64

    def paid(self, mask: np.ndarray) -> np.ndarray:
        """The variables of the penalties that a label has paid."""
        if not len(self.variables):
            return self.variables
        bits = np.unpackbits(mask[self.words[0] :].astype("<i8").view(np.uint8), bitorder="little")
        return self.variables[bits[: len(self.variables)] > 0]


class Pools:
    """Runs a kernel with more and more room, up to a memory limit at which the run stops."""

    def __init__(self, run: Run, megabytes: float = LABELS.megabytes) -> None:
        self._run, self._limit, self._pool = run, min(megabytes, 1e9) * 2**20, LABELS.first_pool
        self.table_bytes = LABELS.table_share * self._limit  # for tables of distances
        self._reserved = 0

    def reserve(self, size: int) -> None:
        """So many bytes hold the tracked clauses, and are not there for labels."""
        self._reserved = size
        if size > self._limit - self.table_bytes:
            raise OutOfRoom

    def fit(self, search: Callable[[int], Answer], bytes_per_label: int, most: int = 2**30) -> Answer:
        most = min(int((self._limit - self.table_bytes - self._reserved) // bytes_per_label), most)
        while most:
            labels = self._pool // bytes_per_label + 1
            answer = search(min(labels, most))
            self._run.check()
            if answer[0] != FULL:
                return answer
            del answer  # its arrays may hold the pools
            if labels >= most:
                break
            self._pool *= 4
        raise OutOfRoom


@inlined
def bit(number: int) -> int:
    return 1 << (number & 63)


@inlined
def has(mask: np.ndarray, number: int) -> bool:
    return mask[number >> 6] & bit(number) != 0


@kernel
def settle(
    payments: Payments, mask: np.ndarray, due: np.ndarray, owners: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """Every way to pay for the bits of `due` that are set in `mask`: the masks after it, end to end, and the sums.

    `owners` has the clause of each bit. If there are more than `most` ways, the one sum is FULL.
    """
    width, words = len(mask), len(due)
    masks, sums, count, done, kept = np.empty(4 * width, np.int64), np.zeros(4), 1, 0, 0
    for word in range(width):
        masks[word] = mask[word]
    while done < count:
        clause = -1
        for word in range(words):
            owed = masks[done * width + word] & due[word]
            if owed:
                place = 0
                while not owed & bit(place):
                    place += 1
                clause = owners[64 * word + place]
                break
        if clause < 0:
            for word in range(width):
                masks[kept * width + word] = masks[done * width + word]
            sums[kept] = sums[done]
            kept += 1
        else:
            for relaxer in payments.relaxers[payments.first[clause] : payments.first[clause + 1]]:
                if count > most:
                    sums[0] = FULL
                    return masks, sums[:1]
                if count == len(sums):
                    masks, sums = doubled(masks), doubled(sums)
                for word in range(width):
                    cleared = payments.clears[relaxer, word] if word < words else 0
                    masks[count * width + word] = masks[done * width + word] & ~cleared
                masks[count * width + words + (relaxer >> 6)] |= bit(relaxer)
                sums[count] = sums[done] + payments.prices[relaxer]
                count += 1
        done += 1
    return masks, sums[:kept]
