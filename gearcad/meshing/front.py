"""The advancing front: triangles are laid on the shortest open edge until none is left.

Fronts split and merge by themselves, since an edge that meets its reverse closes with it. The
loop runs once per triangle, so it keeps to plain floats and tuples.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gearcad.base.arrays import Ints, Points, length
from gearcad.meshing.steps import StepFunction

Edge = tuple[int, int]

_CLOSING_ANGLE = math.radians(80)
_SMALLEST_GAP = math.radians(20)
_LONGEST_LEG = 1.5
"""Of a new triangle, in bases. It keeps the apex well over 30 degrees."""
_SHORTEST_LEG = 0.7
_NEAR_NODE = 0.75
_NEAR_EDGE = 0.4
"""A new node keeps these distances from the front's nodes and edges, in legs."""
_CELL = 3.0
"""A cell of the spatial hash is at least this many times as wide as its edges are long."""


def advance(points: Points, edges: Ints, step: StepFunction) -> tuple[Points, Ints]:
    """(n, 2) nodes and (m, 3) triangles that fill what lies left of the (k, 2) boundary edges."""
    front = _Front(points, edges, step)
    while front.queue:
        base, start, end = heapq.heappop(front.queue)
        if (start, end) in front.cell_of:
            front.lay(start, end, front.apex(start, end, base))
    return np.column_stack([front.x, front.y]), np.array(front.triangles, dtype=np.int64)


class _Front:
    def __init__(self, points: Points, edges: Ints, step: StepFunction) -> None:
        self.step = step
        self.x: list[float] = points[:, 0].tolist()
        self.y: list[float] = points[:, 1].tolist()
        lengths = length(points[edges[:, 0]] - points[edges[:, 1]])
        self.sizes: list[float] = np.bincount(edges.ravel(), np.repeat(lengths / 2, 2)).tolist()
        self.span = float(length(np.ptp(points, axis=0)))
        self.triangles: list[tuple[int, int, int]] = []
        self.queue: list[tuple[float, int, int]] = []
        self.after: defaultdict[int, list[int]] = defaultdict(list)
        self.before: defaultdict[int, list[int]] = defaultdict(list)
        # Sizes span orders of magnitude, so there is one grid for each power of two.
        self.grids: dict[float, dict[tuple[int, int], list[Edge]]] = {}
        self.cell_of: dict[Edge, tuple[float, tuple[int, int]]] = {}
        for start, end in edges.tolist():
            self._open(start, end)

    def lay(self, start: int, end: int, apex: int) -> None:
        self.triangles.append((start, end, apex))
        self._close(start, end)
        for first, second in ((end, apex), (apex, start)):
            if (first, second) in self.cell_of:
                self._close(first, second)
            else:
                self._open(second, first)

    def apex(self, start: int, end: int, base: float) -> int:
        """The node that makes a triangle with an edge: a neighbor, a new one, or a near one."""
        x, y = self.x, self.y
        middle_x, middle_y = (x[start] + x[end]) / 2, (y[start] + y[end]) / 2
        angle, neighbor = self._sharper_corner(start, end)
        if angle > _CLOSING_ANGLE:
            normal_x, normal_y = (y[start] - y[end]) / base, (x[end] - x[start]) / base
            size = (self.sizes[start] + self.sizes[end]) / 2
            gain = self.step.growth * size * 0.87
            ahead = self.step.graded(
                middle_x + normal_x * size * 0.87, middle_y + normal_y * size * 0.87
            )
            ahead = min(ahead, size + gain)
            leg = min(max((size + ahead) / 2, _SHORTEST_LEG * base), _LONGEST_LEG * base)
            height = math.sqrt(leg * leg - base * base / 4)
            if angle - math.atan2(height, base / 2) >= _SMALLEST_GAP:
                new_x, new_y = middle_x + normal_x * height, middle_y + normal_y * height
                near = self._edges_near(new_x, new_y, leg * 1.001)
                if self._has_room(
                    start, end, new_x, new_y, min((leg + ahead) / 2, 1.3 * leg), near
                ):
                    x.append(new_x)
                    y.append(new_y)
                    self.sizes.append(ahead)
                    if self._is_free(start, end, len(x) - 1, near):
                        return len(x) - 1
                    del x[-1], y[-1], self.sizes[-1]
                return self._best_node(start, end, middle_x, middle_y, 1.7 * leg)
        reach = math.hypot(x[neighbor] - middle_x, y[neighbor] - middle_y)
        return self._best_node(start, end, middle_x, middle_y, 1.001 * max(reach, base / 2))

    def _sharper_corner(self, start: int, end: int) -> tuple[float, int]:
        """The smaller of the angles that an edge makes with its neighbors, and their far node."""
        x, y = self.x, self.y
        along_x, along_y = x[end] - x[start], y[end] - y[start]
        smallest, neighbor = math.inf, -1
        for corner, sense, others in ((start, 1, self.before[start]), (end, -1, self.after[end])):
            for other in others:
                to_x, to_y = x[other] - x[corner], y[other] - y[corner]
                ahead = sense * (along_x * to_x + along_y * to_y)
                angle = math.atan2(along_x * to_y - along_y * to_x, ahead) % math.tau
                if angle < smallest:
                    smallest, neighbor = angle, other
        return smallest, neighbor

    def _has_room(
        self, start: int, end: int, at_x: float, at_y: float, leg: float, near: list[Edge]
    ) -> bool:
        x, y = self.x, self.y
        node_room, edge_room = (_NEAR_NODE * leg) ** 2, (_NEAR_EDGE * leg) ** 2
        for first, second in near:
            to_x, to_y = at_x - x[first], at_y - y[first]
            if to_x * to_x + to_y * to_y < node_room:
                return False
            along_x, along_y = x[second] - x[first], y[second] - y[first]
            squared = along_x * along_x + along_y * along_y
            if (
                0 < to_x * along_x + to_y * along_y < squared
                and (along_x * to_y - along_y * to_x) ** 2 < edge_room * squared
                and (first, second) != (start, end)
            ):
                return False
        return True

    def _best_node(self, start: int, end: int, at_x: float, at_y: float, reach: float) -> int:
        """The node in reach that sees the edge at the widest angle, and can be joined to it."""
        while reach < 8 * self.span:
            near = self._edges_near(at_x, at_y, reach)
            for _, node in sorted(self._cotangents(start, end, at_x, at_y, reach, near)):
                if self._is_free(start, end, node, near):
                    return node
            reach *= 2
        raise RuntimeError("the front crosses itself")

    def _cotangents(
        self, start: int, end: int, at_x: float, at_y: float, reach: float, near: list[Edge]
    ) -> Iterator[tuple[float, int]]:
        x, y = self.x, self.y
        start_x, start_y, end_x, end_y = x[start], y[start], x[end], y[end]
        for node, _ in near:
            node_x, node_y = x[node], y[node]
            ax, ay, bx, by = start_x - node_x, start_y - node_y, end_x - node_x, end_y - node_y
            area, inner = ax * by - ay * bx, ax * bx + ay * by
            if area > 1e-9 * abs(inner) and math.hypot(node_x - at_x, node_y - at_y) <= reach:
                yield inner / area, node

    def _is_free(self, start: int, end: int, apex: int, near: list[Edge]) -> bool:
        """Whether no node of the front lies in a triangle, and no edge crosses its legs."""
        x, y = self.x, self.y
        apex_x, apex_y = x[apex], y[apex]
        ax, ay, bx, by = x[start] - apex_x, y[start] - apex_y, x[end] - apex_x, y[end] - apex_y
        area = ax * by - ay * bx
        slack = 1e-9 * area
        for first, second in near:
            # With the apex at the origin, the triangle is s ≥ 0, t ≥ 0, s + t ≤ area.
            px, py, qx, qy = (
                x[first] - apex_x,
                y[first] - apex_y,
                x[second] - apex_x,
                y[second] - apex_y,
            )
            s, t = px * by - py * bx, ax * py - ay * px
            if s > -slack and t > -slack and s + t < area and first not in (start, end, apex):
                return False
            next_s, next_t = qx * by - qy * bx, ax * qy - ay * qx
            if s * next_s < 0 and slack < (s * next_t - t * next_s) / (s - next_s) < area - slack:
                return False
            if t * next_t < 0 and slack < (t * next_s - s * next_t) / (t - next_t) < area - slack:
                return False
        return True

    def _edges_near(self, at_x: float, at_y: float, reach: float) -> list[Edge]:
        """At least the edges that come within reach of a point."""
        found: list[Edge] = []
        for width, grid in self.grids.items():
            margin = reach + width / (2 * _CELL)
            left, right = int((at_x - margin) // width), int((at_x + margin) // width)
            bottom, top = int((at_y - margin) // width), int((at_y + margin) // width)
            if right - left > len(grid):
                found += [edge for edges in grid.values() for edge in edges]
                continue
            for column in range(left, right + 1):
                for row in range(bottom, top + 1):
                    if (column, row) in grid:
                        found += grid[column, row]
        x, y, hypot = self.x, self.y, math.hypot
        return [
            (a, b)
            for a, b in found
            if hypot(x[a] + x[b] - 2 * at_x, y[a] + y[b] - 2 * at_y)
            < 2 * reach + hypot(x[a] - x[b], y[a] - y[b])
        ]

    def _open(self, start: int, end: int) -> None:
        x, y = self.x, self.y
        base = math.hypot(x[end] - x[start], y[end] - y[start])
        width = 2.0 ** math.frexp(_CELL * base)[1]
        cell = int((x[start] + x[end]) / 2 // width), int((y[start] + y[end]) / 2 // width)
        self.grids.setdefault(width, {}).setdefault(cell, []).append((start, end))
        self.cell_of[start, end] = width, cell
        self.after[start].append(end)
        self.before[end].append(start)
        heapq.heappush(self.queue, (base, start, end))

    def _close(self, start: int, end: int) -> None:
        width, cell = self.cell_of.pop((start, end))
        grid = self.grids[width]
        grid[cell].remove((start, end))
        if not grid[cell]:
            del grid[cell]
            if not grid:
                del self.grids[width]
        self.after[start].remove(end)
        self.before[end].remove(start)
