import pytest

from sinrviz import Network, Node, Protocol, simulate, verdict

#: a dominates b, and b and c reach each other.
NETWORK = Network([Node("a", 0, 0, 0.01), Node("b", 35, 0), Node("c", 55, 0)])


@pytest.mark.parametrize(
    ("aim", "colors", "problems"),
    [
        ("coloring", (0, 1, 0), []),
        ("coloring", (0, 0, 1), ["a and b are linked and share color 0"]),
        ("coloring", (0, 1, 1), ["b and c are linked and share color 1"]),
        ("coloring", (0, 1, None), ["c has no color"]),
        ("mis", (0, 1, 0), []),
        ("mis", (1, 0, 1), ["a is outside the set and hears no member"]),
        ("mis", (0, 0, 1), ["a and b are linked and share color 0"]),
    ],
)
def test_the_verdict_comes_from_the_geometry_whatever_the_nodes_believe(aim, colors, problems):
    class Decree(Protocol):
        goal = aim

        def on_wake(self):
            self.color = colors["abc".index(self.id)]
            self.enter("done")

    judged = verdict(simulate(NETWORK, Decree))
    assert ([p.text for p in judged.problems], judged.valid) == (problems, not problems)
