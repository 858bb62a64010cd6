from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wirebook.spec._score import ScoreError, parse, unparse
from wirebook.spec.expressions import (
    Assignment,
    Between,
    Binary,
    CodeName,
    Exists,
    In,
    Literal,
    Path,
    PathStep,
    Unary,
)


def name(text, root=""):
    return Path((PathStep(text),), root)


A, B, C = map(name, "abc")


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a + b * c", Binary("+", A, Binary("*", B, C))),
        ("a - b - c", Binary("-", Binary("-", A, B), C)),
        ("a || b && c", Binary("or", A, Binary("and", B, C))),
        ("!a == b", Binary("==", Unary("!", A), B)),
        ("a lt b ne c", Binary("!=", Binary("<", A, B), C)),
        ("a mod 2 // odd", Binary("%", A, Literal(2))),
        ("a /* half */ / 2", Binary("/", A, Literal(2))),
        ("a between b and c and a", Binary("and", Between(A, B, C), A)),
        ("a in {^X, 'y'}", In(A, (CodeName("X"), Literal("y")))),
        ("a=3", Assignment(A, Literal(3))),
        ("true", Literal(True)),
        ("-1.50", Literal(Decimal("-1.50"))),
        ("order or index", Binary("or", name("order"), name("index"))),
        ("existsFlag", name("existsFlag")),
        ("`Order ID`", name("Order ID")),
        ("in.a", name("a", "in")),
        ("G[2].F", Path((PathStep("G", 2), PathStep("F")))),
        (
            "!exists $S.G[K==in.K]",
            Unary(
                "!", Exists(Path((PathStep("S"), PathStep("G", key=("K", name("K", "in")))), "$"))
            ),
        ),
        ("#2020-01-01#", Literal(1577836800 * 10**9)),
        ("#2020-01-01T01:00:00.000000001+01:00#", Literal(1577836800 * 10**9 + 1)),
        ("#2020-01-01 01:00+01#", Literal(1577836800 * 10**9)),
        ("#T00:30-0100#", Literal(5400 * 10**9)),
        ("#09:30Z#", Literal(34200 * 10**9)),
        ("#P1DT0.5S#", Literal(86400_500_000_000)),
    ],
)
def test_parses(text, tree):
    assert parse(text) == tree


@pytest.mark.parametrize(
    ("text", "column"),
    [("", 1), ("a +", 4), ("a b", 3), ("a order", 3), ("a ? b", 3), ("G[0].F", 3),
     ("a == #2021-02-30#", 6), ("f(x)", 2), ("1e3", 1), ("9" * 5000, 1), ("!" * 5000 + "a", 1)],
    ids=lambda value: str(value)[:20],
)  # fmt: skip
def test_errors_have_a_column(text, column):
    with pytest.raises(ScoreError) as caught:
        parse(text)
    assert caught.value.column == column


def test_parentheses_alone_do_not_exhaust_the_stack():
    assert parse("(" * 4000 + "a" + ")" * 4000) == A


leaves = st.sampled_from([A, name("a b"), name("x", "$"), CodeName("X"), Exists(B)]) | st.builds(
    Literal, st.booleans() | st.integers() | st.text()
)
operators = st.sampled_from(["or", "and", "==", "<=", "+", "-", "*", "/", "%"])
trees = st.recursive(
    leaves,
    lambda inner: (
        st.builds(Binary, operators, inner, inner)
        | st.builds(Unary, st.just("!"), inner)
        | st.builds(Between, inner, inner, inner)
        | st.builds(In, inner, st.tuples(inner, inner))
    ),
    max_leaves=12,
)


@given(trees)
def test_printed_text_parses_to_the_same_tree(tree):
    assert parse(unparse(tree)) == tree
