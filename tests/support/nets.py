"""Reads a drawing as an electrician would: by following its lines."""

from collections import Counter


def _key(point):
    return round(point.real, 2), round(point.imag, 2)


class Nets:
    """Wires join where their ends meet, and flags of one name are joined."""

    def __init__(self, sheet):
        self.sheet, self._parent = sheet, {}
        for start, end in sheet.wires:
            self._join(_key(start), _key(end))
        for each in sheet.placed:
            if each.net:
                self._join(_key(*each.symbol.pins.values()), each.net)

    def _root(self, node):
        while self._parent.setdefault(node, node) != node:
            node = self._parent[node]
        return node

    def _join(self, one, other):
        self._parent[self._root(one)] = self._root(other)

    def of(self, point_or_name):
        return self._root(point_or_name if isinstance(point_or_name, str) else _key(point_or_name))

    def on(self, net):
        """The parts that touch it, each with the name of that pin."""
        return [
            (each, name)
            for each in self.sheet.placed
            for name, point in each.symbol.pins.items()
            if not each.net and self.of(point) == net
        ]

    def follow(self, part, pin):
        """The tags along an unbranched line that leaves this pin, and the name that it ends at."""
        net, found = self.of(part.symbol.pins[pin]), []
        flags = {self.of(each.net): each.net for each in self.sheet.placed if each.net}
        while net not in flags:
            ((part, pin),) = [each for each in self.on(net) if each[0] is not part]
            found.append(part.tag)
            onward = [point for name, point in part.symbol.pins.items() if name != pin]
            if len(onward) != 1:
                return found
            net = self.of(onward[0])
        return [*found, flags[net]]

    def loose_ends(self):
        """Ends that meet nothing, joints with no dot, and dots with no joint."""
        ends = [_key(point) for wire in self.sheet.wires for point in wire]
        ends += (_key(point) for each in self.sheet.placed for point in each.symbol.pins.values())
        dots = {_key(dot) for dot in self.sheet.dots}
        meeting = Counter(ends).items()
        return [end for end, count in meeting if count == 1 or (count > 2) != (end in dots)]
