"""The exact search for the nearest instances.

A distance is a sum over levels, so a leaf is given up as soon as its sum passes the k-th smallest
distance found so far. The trie gives up whole branches. The leaves of the others are sifted many at
a time, level by level, so that the processor need not wait for each read from memory in turn.
"""

from typing import Any, NamedTuple

import numpy as np

from treeshift.classifiers import instances
from treeshift.classifiers.instances import END, FIRST, NODE_WIDTH, VALUE
from treeshift.native import Bytes, Doubles, Floats, Longs, entry, inline_kernel, kernel, signed
from treeshift.native.dictionary import ABSENT, look_up
from treeshift.native.instructions import borrow, give_back
from treeshift.native.kernels import source_of
from treeshift.native.packing import section

SAME = 1e-12
"""Distances this close differ only by rounding, and count as one."""

_NOT_YET, _FAR = -1.0, 1e300
_REACHES = (0.15, _FAR)
"""The trie is walked twice. The branches that nearly match come first, and tighten the bound."""

_FIRST_SIEVE, _LARGEST_SIEVE = 16, 1024


class _Query(NamedTuple):
    """By level, its `own` features, and their profiles as rows of `shares`.

    A feature that `is_rare`, or unknown, is as far from nearly all leaves as can be. Its weight is
    counted from the start, which ends branches sooner, and its few holders are measured apart.
    The levels are `sifted` in order of their `promises`, the distance that each is likely to add.
    `costs` remembers the distance to each feature.
    """

    own: Longs
    is_rare: Longs
    sifted: Longs
    promises: Doubles
    shares: Doubles
    costs: Doubles


class _Sieve(NamedTuple):
    """Leaves that are still in the running, their `sums`, and their `features` on one level."""

    leaves: Longs
    sums: Doubles
    features: Longs


class Found(NamedTuple):
    """The `nearest` distances, and `leaves` with their `distances`, some of them further off.

    Only instances count whose answer has a 0 in `allowed`, unless that is empty.
    """

    nearest: Doubles
    leaves: Longs
    distances: Doubles
    allowed: Floats


@inline_kernel
def _describe(table: Bytes, keys: Longs, query: _Query) -> float:
    """Fill in a query, and return the weight of its rare features."""
    slots = section(table, instances.SLOTS, np.int64)
    order = section(table, instances.ORDER, np.int64)
    starts = section(table, instances.STARTS, np.int64)
    choices = section(table, instances.CHOICES, np.uint32)
    shares = section(table, instances.SHARES, np.float64)
    holder_starts = section(table, instances.HOLDER_STARTS, np.int64)
    weights = section(table, instances.WEIGHTS, np.float64)
    prior = section(table, instances.PRIOR, np.float64)
    eases = section(table, instances.EASES, np.float64)
    for place in range(len(query.shares)):
        query.shares[place] = 0.0
    for place in range(len(query.costs)):
        query.costs[place] = _NOT_YET
    weight, width = 0.0, len(query.shares) // len(order)
    for level in range(len(order)):
        own = query.own[level] = look_up(slots, order[level], keys[order[level]])
        query.is_rare[level] = own == ABSENT or holder_starts[own] < holder_starts[own + 1]
        weight += query.is_rare[level] * weights[level]
        unlikeness = 1.0
        if own != ABSENT:
            query.costs[own] = 0.0
            for place in range(starts[own], starts[own + 1]):
                query.shares[level * width + choices[place]] = shares[place]
                unlikeness -= min(shares[place], prior[choices[place]])
        query.promises[level], rank = weights[level] * unlikeness * eases[level], level
        while rank and query.promises[query.sifted[rank - 1]] < query.promises[level]:
            query.sifted[rank] = query.sifted[rank - 1]
            rank -= 1
        query.sifted[rank] = level
    return weight


@inline_kernel
def _cost(table: Bytes, query: _Query, level: int, feature: Any) -> float:
    """Half the L1 distance between two profiles, which is 1 less their overlap, weighted."""
    if query.costs[feature] == _NOT_YET:
        starts = section(table, instances.STARTS, np.int64)
        choices = section(table, instances.CHOICES, np.uint32)
        shares = section(table, instances.SHARES, np.float64)
        own = query.shares[level * (len(query.shares) // len(query.own)) :]
        difference = 1.0
        for place in range(starts[feature], starts[feature + 1]):
            difference -= min(shares[np.uint64(place)], own[choices[np.uint64(place)]])
        weight = section(table, instances.WEIGHTS, np.float64)[level]
        query.costs[feature] = weight * difference if difference > SAME else 0.0
    return query.costs[feature]


@inline_kernel
def _rank(nearest: Doubles, distance: float) -> None:
    """Put a distance among the smallest ones, unless it is there already."""
    for rank in range(len(nearest)):
        if abs(distance - nearest[rank]) <= SAME:
            return
        if distance < nearest[rank]:
            distance, nearest[rank] = nearest[rank], distance


@inline_kernel
def _has_allowed_answer(table: Bytes, leaf: int, allowed: Floats) -> bool:
    rows = section(table, instances.LEAVES, np.int64)
    for answer in section(table, instances.ANSWERS, np.int32)[rows[leaf] : rows[leaf + 1]]:
        if len(allowed) == 0 or allowed[answer] == 0:
            return True
    return False


@inline_kernel
def _list(table: Bytes, query: _Query, leaf: int, rare_level: int, found: Found, count: int) -> int:
    """Measure a leaf, unless it has a rare feature before `rare_level` and so has been listed."""
    columns, distance = section(table, instances.COLUMNS, np.uint32), 0.0
    for level in range(len(query.own)):
        feature = columns[level * (len(columns) // len(query.own)) + leaf]
        if level < rare_level and query.is_rare[level] and feature == query.own[level]:
            return count
        distance += _cost(table, query, level, feature)
    if distance > found.nearest[-1] + SAME or not _has_allowed_answer(table, leaf, found.allowed):
        return count
    found.leaves[count], found.distances[count] = leaf, distance
    _rank(found.nearest, distance)
    return count + 1


@inline_kernel
def _list_holders(table: Bytes, query: _Query, found: Found) -> int:
    starts = section(table, instances.HOLDER_STARTS, np.int64)
    holders, count = section(table, instances.HOLDERS, np.int64), 0
    for level in range(len(query.own)):
        own = query.own[level]
        if own != ABSENT:
            for leaf in holders[starts[own] : starts[own + 1]]:
                count = _list(table, query, leaf, level, found, count)
    return count


@inline_kernel
def _bound(found: Found) -> float:
    """The k-th distance, with room for rounding, since sums are added up in another order."""
    return found.nearest[-1] + 2 * SAME


@inline_kernel
def _sift(table: Bytes, query: _Query, sieve: _Sieve, count: int, found: Found, listed: int) -> int:
    """Add the levels below the trie to the sums of some leaves, and list those that stay near."""
    leaves, sums, features = sieve
    columns = section(table, instances.COLUMNS, np.uint32)
    depth, bound = section(table, instances.DEPTH, np.int64)[0], _bound(found)
    for level in query.sifted:
        if count and level >= depth and not query.is_rare[level]:
            column, kept = columns[level * (len(columns) // len(query.own)) :], np.uint64(0)
            for index in range(count):
                features[index] = column[np.uint64(leaves[index])]
            for index in range(count):
                sums[index] += _cost(table, query, level, np.uint64(features[index]))
            for index in range(count):
                total = sums[index]
                leaves[kept], sums[kept] = leaves[index], total
                kept += np.uint64(total <= bound)  # A branch here would often be mispredicted.
            count = signed(kept)
    for index in range(count):
        if sums[index] <= _bound(found):
            listed = _list(table, query, leaves[index], len(query.own), found, listed)
    return listed


@inline_kernel
def _push_children(
    table: Bytes, query: _Query, bound: float, stack: Longs, sums: Doubles, top: int
) -> int:
    """Replace the node at `top` by its children within the bound, the nearest one uppermost."""
    nodes = section(table, instances.NODES, np.uint32)
    node, level, before, first = stack[2 * top], stack[2 * top + 1], sums[top], top
    for child in range(nodes[node + FIRST], nodes[node + END]):
        value = nodes[child * NODE_WIDTH + VALUE]
        sums[top] = before + (0.0 if query.is_rare[level] else _cost(table, query, level, value))
        stack[2 * top], stack[2 * top + 1] = child * NODE_WIDTH, level + 1
        top += sums[top] <= bound
    for place in range(first + 1, top):
        if sums[place - 1] < sums[place]:
            sums[place - 1], sums[place] = sums[place], sums[place - 1]
            stack[2 * place - 2], stack[2 * place] = stack[2 * place], stack[2 * place - 2]
    return top


@inline_kernel
def _walk(
    table: Bytes, query: _Query, least: float, sieve: _Sieve, room: Longs, found: Found
) -> int:
    """Walk the trie. `stack` has nodes to visit, with their levels, and `sums` their distances."""
    sums, stack = room[: len(room) // 3].view(np.float64), room[len(room) // 3 :]
    nodes = section(table, instances.NODES, np.uint32)
    depth = section(table, instances.DEPTH, np.int64)[0]
    listed, walked, count, enough = _list_holders(table, query, found), -1.0, 0, _FIRST_SIEVE
    for reach in _REACHES:
        stack[0], stack[1], sums[0], top = 0, 0, least, 1
        while top:
            top -= 1
            node, bound = stack[2 * top], min(_bound(found), least + reach)
            if sums[top] > bound:
                continue
            if stack[2 * top + 1] < depth:
                top = _push_children(table, query, bound, stack, sums, top)
            elif sums[top] > walked:
                for leaf in range(nodes[node + FIRST], nodes[node + END]):
                    sieve.leaves[count], sieve.sums[count] = leaf, sums[top]
                    count += 1
                    if count == enough:
                        listed = _sift(table, query, sieve, count, found, listed)
                        count, enough = 0, min(2 * enough, _LARGEST_SIEVE)
        walked = least + reach
    return _sift(table, query, sieve, count, found, listed)


@kernel
def search(table: Bytes, keys: Longs, choices: int, found: Found) -> int:
    """Return how many leaves are listed. Every leaf at the nearest distances is among them."""
    levels, features = len(keys), len(section(table, instances.STARTS, np.int64)) - 1
    size, room = _LARGEST_SIEVE, features + 1  # The stack has at most one node for each feature.
    by_level, sifting = borrow(levels * (4 + choices)), borrow(3 * size)
    costs, walking = borrow(features), borrow(3 * room)
    query = _Query(
        own=by_level[:levels],
        is_rare=by_level[levels : 2 * levels],
        sifted=by_level[2 * levels : 3 * levels],
        promises=by_level[3 * levels : 4 * levels].view(np.float64),
        shares=by_level[4 * levels :].view(np.float64),
        costs=costs.view(np.float64),
    )
    sieve = _Sieve(sifting[:size], sifting[size : 2 * size].view(np.float64), sifting[2 * size :])
    for rank in range(len(found.nearest)):
        found.nearest[rank] = _FAR
    listed = _walk(table, query, _describe(table, keys, query), sieve, walking, found)
    for memory in (by_level, sifting, costs, walking):
        give_back(memory)
    return listed


search_from_python = entry(source_of(search))
