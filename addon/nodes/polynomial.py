"""Polynomials whose coefficients are node sockets, so that a formula run on them gives its coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from .graph import Operand, Value


def multiply_add(first: Operand, second: Operand, rest: Operand) -> Operand:
    """In one node, or in none where a number makes it needless."""
    if first == 0 or second == 0:
        return rest
    if isinstance(first, Value) and second != 1 and rest != 0:
        return first.graph.math("MULTIPLY_ADD", first, second, rest)
    return first * second + rest


@dataclass(frozen=True)
class Polynomial:
    """The constant term comes first."""

    terms: Sequence[Operand]
    # Of a product, so that adding it to something takes no more nodes than the product alone.
    factors: "tuple[Polynomial, Polynomial | Operand] | None" = None

    def __add__(self, other: "Polynomial | Operand") -> "Polynomial":
        if isinstance(other, Polynomial) and other.factors:
            return other.factors[0].multiply_add(other.factors[1], self)
        return Polynomial([a + b for a, b in zip_longest(self.terms, _terms(other), fillvalue=0)])

    def __sub__(self, other: "Polynomial | Operand") -> "Polynomial":
        return Polynomial([a - b for a, b in zip_longest(self.terms, _terms(other), fillvalue=0)])

    def __rsub__(self, other: Operand) -> "Polynomial":
        return Polynomial([other]) - self

    def __mul__(self, other: "Polynomial | Operand") -> "Polynomial":
        return Polynomial(self.multiply_add(other, 0).terms, (self, other))

    def __truediv__(self, divisor: Operand) -> "Polynomial":
        return self * (1 / divisor)

    def multiply_add(self, factor: "Polynomial | Operand", rest: "Polynomial | Operand") -> "Polynomial":
        terms = list(_terms(rest))
        terms += [0] * (len(self.terms) + len(_terms(factor)) - 1 - len(terms))
        for i, own in enumerate(self.terms):
            for j, other in enumerate(_terms(factor)):
                terms[i + j] = multiply_add(own, other, terms[i + j])
        while len(terms) > 1 and terms[-1] == 0:
            terms.pop()
        return Polynomial(terms)

    def at(self, x: "Polynomial | Operand") -> "Polynomial":
        """By Horner's rule."""
        result = Polynomial(self.terms[-1:])
        for term in reversed(self.terms[:-1]):
            result = result.multiply_add(x, term)
        return result


def _terms(value: "Polynomial | Operand") -> Sequence[Operand]:
    return value.terms if isinstance(value, Polynomial) else [value]
