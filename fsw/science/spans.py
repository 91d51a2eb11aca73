"""Stretches of mission time, and the set operations on lists of them."""

from collections.abc import Iterable

Span = tuple[int, int]
"""From the first nanosecond up to, and without, the second."""


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, without the empty ones, and with those that touch made one."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


def common(first: Iterable[Span], second: Iterable[Span]) -> list[Span]:
    others = list(second)
    return merged((max(a, c), min(b, d)) for a, b in first for c, d in others if c < b and a < d)


def without(spans: Iterable[Span], cuts: Iterable[Span]) -> list[Span]:
    left = merged(spans)
    for first, last in merged(cuts):
        left = [(a, b) for start, end in left for a, b in ((start, min(end, first)), (max(start, last), end)) if a < b]
    return left
