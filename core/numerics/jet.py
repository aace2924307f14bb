"""Arithmetic that carries derivatives along, so that a formula for values gives those too."""

from typing import TypeAlias

from ..arrays import Array

Number: TypeAlias = Array | float


class Jet:
    """A Taylor series up to `order`. Its terms are numbers or arrays; those left out at the end are 0."""

    # An array on the left hands the operation over.
    __array_ufunc__ = None

    def __init__(self, terms: list[Number], order: int) -> None:
        self.terms, self.order = terms[: order + 1], order

    def __getitem__(self, power: int) -> Number:
        return self.terms[power] if power < len(self.terms) else 0.0

    def __add__(self, other: "Jet | Number") -> "Jet":
        longer, shorter = sorted((self.terms, _terms(other)), key=len, reverse=True)
        return Jet([a + b for a, b in zip(longer, shorter, strict=False)] + longer[len(shorter) :], self.order)

    def __neg__(self) -> "Jet":
        return Jet([-term for term in self.terms], self.order)

    def __sub__(self, other: "Jet | Number") -> "Jet":
        return self + -other

    def __rsub__(self, other: Number) -> "Jet":
        return -self + other

    def __mul__(self, other: "Jet | Number") -> "Jet":
        terms: list[Number] = []
        for i, a in enumerate(self.terms):
            for power, b in enumerate(_terms(other)[: self.order + 1 - i], i):
                terms[power : power + 1] = [terms[power] + a * b if power < len(terms) else a * b]
        return Jet(terms, self.order)

    def __truediv__(self, other: "Jet | Number") -> "Jet":
        if not isinstance(other, Jet):
            return Jet([term / other for term in self.terms], self.order)
        terms: list[Number] = []
        for power in range(self.order + 1):
            terms.append((self[power] - sum(a * other[power - i] for i, a in enumerate(terms))) / other[0])
        return Jet(terms, self.order)

    __radd__, __rmul__ = __add__, __mul__

    def slope(self) -> "Jet":
        return Jet([power * term for power, term in enumerate(self.terms)][1:], self.order - 1)


def _terms(value: Jet | Number) -> list[Number]:
    return value.terms if isinstance(value, Jet) else [value]
