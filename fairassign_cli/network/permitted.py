"""Which assignments a market permits, in the form in which the solvers need to know it.

Every rule comes down to one of two things: a set of items that an agent may end with, or a least
and a greatest number of people in an item or a pool. `permitted` works both out once for each
market, goals included, so that eating and picking need not know the rules by name.

Together the two are one flow with whole bounds, because pools are nested or disjoint. So the
permitted odds are exactly the mixtures of permitted assignments (Budish, Che, Kojima and Milgrom,
"Designing random allocation mechanisms: theory and applications", 2013).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from fairassign_cli.model.arrays import Flags, Ints, offsets, row_numbers
from fairassign_cli.model.market import Market
from fairassign_cli.model.splitting import plain
from fairassign_cli.network.goals import Assignments
from fairassign_cli.network.graph import Edges, Tree


@dataclass(frozen=True, eq=False)
class Permitted:
    """What each agent may end with, class by class, and the bounds on items and pools.

    A *class* is an indifference class: items that an agent ranks equally. Here it is cut down to
    those that the rules and goals leave her, so it may be empty. An assignment is permitted if it
    keeps the bounds of `tree`, and everyone has an item of one of her classes or may stay out.

    Many classes hold the same items, so each class names a row of `sets`. With n items, row i < n
    is item i alone, row n is empty, and the later rows are the distinct larger sets.

    Under `unlisted: last`, her *last class* is the items that she did not list. Its row holds her
    listed items too, so that agents can share it. That changes nothing: she comes to it only when
    those are closed to her.
    """

    tree: Tree
    first_class: Ints  # [agent]: the number of her best class, with one more at the end
    sets: Edges
    set_of_class: Ints  # [class]: its row of `sets`
    has_last_class: Flags  # [agent]
    may_stay_out: Flags  # [agent]: she may end unassigned
    outcome: Ints  # [agent]: one permitted assignment

    @property
    def nothing(self) -> int:
        """The node of staying unassigned, which is also the number of the empty set."""
        return int(self.sets.size.argmin())

    @cached_property
    def class_owner(self) -> Ints:
        """[class]: the agent whose class it is."""
        return row_numbers(np.diff(self.first_class))

    @cached_property
    def is_bound(self) -> Flags:
        """[agent]: whether those who go before her must take her into account.

        They must leave her a seat if she may not stay unassigned. Where there is a minimum, that
        holds for everyone, since whether it can still be met depends on who is yet to come.
        """
        return ~self.may_stay_out | self.tree.low.any()

    @cached_property
    def is_laminar(self) -> bool:
        """Whether counting the free seats is enough to know what fits, so that no flow is needed.

        That is so if nobody is bound and every class is one item or all items. These sets and the
        pools are then nested or disjoint (a laminar family).
        """
        larger, usable = self.sets.size[self.nothing + 1 :], self.usable.sum()
        return not self.is_bound.any() and bool((larger == usable).all())

    @cached_property
    def usable(self) -> Flags:
        """[item]: it has seats, and so has every pool around it."""
        return _usable(self.tree)[: self.nothing]

    @cached_property
    def reservations(self) -> tuple[Edges, Ints]:
        """For each bound agent, the set of everything that she may end with.

        Until her turn, a solver keeps a place for her somewhere in that set. Returns the distinct
        sets, and [agent]: the row of hers, or -1 if she is not bound.
        """
        bound, nothing = np.flatnonzero(self.is_bound), self.nothing
        # Her set is the union of her classes. Writing a last class out for everyone would take
        # agents × items, so one token, numbered above `nothing`, stands for it while equal sets
        # are merged. An agent without a last class gets the token of the empty set.
        place = np.cumsum(self.is_bound) - 1  # [agent]: her number among the bound
        last = self.first_class[1:][self.is_bound & self.has_last_class] - 1
        listed = self.is_bound[self.class_owner]
        listed[last] = False
        own = self.sets.rows(self.set_of_class[listed])
        owner = self.class_owner[listed][own.source]
        token = np.full(len(self.is_bound), nothing)
        token[self.class_owner[last]] = self.set_of_class[last]
        kept = ~self.sets.has(token[owner], own.node)  # the items that her token does not cover
        free = bound[self.may_stay_out[bound]]
        rows, row_of = Edges.of(
            len(bound),
            place[np.concatenate((owner[kept], free, bound))],
            np.concatenate(
                (own.node[kept], np.full_like(free, nothing), nothing + 1 + token[bound])
            ),
        ).distinct()
        # Only now, in the few distinct rows, replace each token by its items.
        is_token = rows.node > nothing
        covered = self.sets.rows(rows.node[is_token] - nothing - 1)
        source = np.append(rows.source[~is_token], covered.source)
        expanded = Edges.of(len(rows), source, np.append(rows.node[~is_token], covered.node))
        reservation = np.full(len(self.is_bound), -1)
        reservation[bound] = row_of
        return expanded, reservation


def _usable(tree: Tree) -> Flags:
    usable = (tree.high > 0) | (tree.parent < 0)
    for nodes in reversed(tree.by_depth()):
        usable[nodes] &= usable[tree.parent[nodes]]
    return usable


_cache: WeakKeyDictionary[Market, Permitted] = WeakKeyDictionary()


def permitted(market: Market) -> Permitted:
    """What the market permits. Raises InputError, with the reason, if its rules cannot be met."""
    if market not in _cache:
        work_out = _under_forcing_rules if market.has_forcing_rules else _without_forcing_rules
        _cache[market] = work_out(market)
    return _cache[market]


def require_possible(market: Market) -> None:
    """Raise InputError if the rules cannot be met, whichever optional items close.

    An optional item may close rather than reach its minimum, so that minimum is left out here.
    """
    market = plain(market)
    minimum = market.limits.minimum.copy()
    minimum[optional_around(market) >= 0] = 0
    if minimum.any() or market.is_holder.any():
        # Making it is the check.
        Assignments(replace(market, limits=replace(market.limits, minimum=minimum)))


def optional_around(market: Market) -> Ints:
    """[node]: the optional item that it is or lies in, as an index of `rules.optional`; or -1.

    The market must be `plain`, so an item that quotas divide is a pool around its parts.
    """
    limits, optional = market.limits, list(market.rules.optional)
    found = np.full(len(limits.seats), -1)
    found[optional] = np.arange(len(optional))
    for nodes in reversed(limits.by_depth):
        found[nodes] = np.maximum(found[nodes], found[limits.parent[nodes]])
    return found


def _without_forcing_rules(market: Market) -> Permitted:
    """Anyone may have anything on her list, or stay unassigned, so no flow is needed."""
    everyone = np.ones(len(market.agents), dtype=bool)
    is_open = market.eligibility[1] if market.rules.unlisted_last else np.empty((0, 0), dtype=bool)
    last_sets = Edges(offsets(is_open.sum(axis=1)), np.nonzero(is_open)[1])
    nobody = np.full(len(everyone), market.nothing)
    return _from_classes(market, Tree.of(market), None, last_sets, everyone, everyone, nobody)


def _under_forcing_rules(market: Market) -> Permitted:
    """Narrow the flow to the assignments that keep the rules and goals, and read off its edges.

    *Forcing* rules are those that can force a seat on someone, or keep her from one with room.
    """
    best = Assignments(market)
    best.keep_the_best()
    lists, count, tree = market.preferences, len(market.agents), best.tree
    # The sources are the agents and then one for each shared last class. An agent enters her last
    # class through a hub, a node numbered above the root, which is dropped from the tree below.
    left = best.edges.where(best.is_allowed)
    is_kept = left.has(lists.owner, lists.item)
    may_stay_out, may_leave_list = np.zeros((2, len(left)), dtype=bool)
    may_stay_out[left.source[left.node == market.nothing]] = True
    may_leave_list[left.source[left.node > tree.root]] = True
    last_sets = left.where(left.node < market.nothing).rows(np.arange(count, len(left)))
    own = slice(tree.root + 1)
    tree = Tree(tree.parent[own], tree.low[own], tree.high[own], tree.root)
    return _from_classes(
        market,
        tree,
        is_kept,
        last_sets,
        may_leave_list[:count],
        may_stay_out[:count],
        best.outcome(),
    )


def _from_classes(
    market: Market,
    tree: Tree,
    is_kept: Flags | None,  # [entry of a list]: she may still get it; None if all are kept
    last_sets: Edges,  # one for each row of the market's eligibility
    may_leave_list: Flags,
    may_stay_out: Flags,
    outcome: Ints,
) -> Permitted:
    """Cut each class down to the items that are kept and have seats, and merge equal classes."""
    lists, nothing, usable = market.preferences, market.nothing, _usable(tree)
    singles = Edges(np.append(np.arange(nothing + 1), nothing), np.arange(nothing))
    if is_kept is None and not lists.has_ties and not len(last_sets):
        sets, index = singles, lists.item  # the plain case, in which a country has millions
    else:
        classes = Edges(lists.class_start, lists.item)
        classes = classes if is_kept is None else classes.where(is_kept)
        classes = classes.joined(last_sets)
        classes = classes.where(usable[classes.node])
        # [class]: its row of `sets`. That is its only item, the empty set, or a larger set.
        index = np.where(classes.size == 1, np.append(classes.node, 0)[classes.start[:-1]], nothing)
        is_larger = classes.size > 1
        larger, row = classes.rows(np.flatnonzero(is_larger)).distinct()
        index[is_larger] = nothing + 1 + row
        sets = singles.joined(larger)
    has_last = market.has_last_class & may_leave_list
    if len(last_sets):  # put each agent's last class after her listed ones
        listed, last = np.split(index, [lists.first_class[-1]])
        index = np.insert(
            listed, lists.first_class[1:][has_last], last[market.eligibility[0][has_last]]
        )
    first_class = offsets(lists.class_count + has_last)
    return Permitted(tree, first_class, sets, index, has_last, may_stay_out, outcome)
