"""Random instances, lotteries and score models for Hypothesis."""

from fractions import Fraction

from hypothesis import strategies as st


@st.composite
def with_ties(draw, names, is_tied):
    places = []
    for name in names:
        if places and draw(is_tied):
            places[-1].append(name)
        else:
            places.append([name])
    return [place if len(place) > 1 else place[0] for place in places]


@st.composite
def instances(draw, ties=True, most_agents=5, most_items=4):
    # Sizes are drawn from lists in which the large come first: small markets have little conflict.
    agents = [f"s{n}" for n in range(draw(st.sampled_from(range(most_agents, 0, -1))))]
    items = list("abcdefgh"[: draw(st.sampled_from(range(most_items, 0, -1)))])
    seats = {item: draw(st.sampled_from([1, 1, 1, 1, 2, 0])) for item in items}
    is_tied = st.sampled_from([False, False, True] if ties else [False])
    lists = {}
    for agent in agents:
        length = len(items) - draw(st.sampled_from([0, 0, 0, 1, 1, 2, len(items)]))
        lists[agent] = draw(with_ties(draw(st.permutations(items))[: max(0, length)], is_tied))
    in_tier = st.sampled_from(draw(st.sampled_from([[False], [False, False, True], [True]])))
    rankings = [
        {
            "weight": draw(st.integers(1, 4)),
            "order": draw(with_ties(draw(st.permutations(agents)), in_tier)),
        }
        for _ in range(draw(st.sampled_from([2, 3, 1, 4])))
    ]
    return {"items": seats, "agents": lists, "priority": {"rankings": rankings}}


@st.composite
def lotteries(draw, reference):
    """(weight, outcome) pairs: mostly what some order would pick, with now and then a whim."""
    weights = draw(st.lists(st.integers(1, 4), min_size=1, max_size=4))
    terms = []
    for weight in weights:
        left, outcome = dict(reference.seats), dict.fromkeys(reference.agents)
        for agent in draw(st.permutations(reference.agents)):
            options = [item for tie in reference.classes[agent] for item in tie]
            if draw(st.sampled_from([False] * 9 + [True])):
                options = draw(st.permutations([*left, None]))
            if item := next((one for one in options if one is None or left[one]), None):
                outcome[agent], left[item] = item, left[item] - 1
        terms.append((Fraction(weight, sum(weights)), outcome))
    return terms
