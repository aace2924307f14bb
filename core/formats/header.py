"""What the names in a point file's header mean."""

import re
from collections.abc import Sequence

from ..errors import CurveError

LENGTH_UNITS = {"um", "mm", "cm", "dm", "m", "km", "in", "inch", "ft"}
UNIT_IN_BRACKETS = re.compile(r"\s*[(\[{]([^)\]}]*)[)\]}]")

_WORDS = {"x": "x", "y": "y", "z": "z", "w": "w", "weight": "w", "weights": "w", "wt": "w"}
# These count only where no column has the plain name.
_OTHER_NAMES = {"easting": "x", "northing": "y", "elevation": "z", "points:0": "x", "points:1": "y", "points:2": "z"}
# And these only beside both an easting and a northing: alone, N is a number and H anything.
_SURVEY_NAMES = {
    **dict.fromkeys(["e", "east", "easting"], "x"),
    **dict.fromkeys(["n", "north", "northing"], "y"),
    **dict.fromkeys(["h", "height", "el", "elev", "elevation", "level", "rl"], "z"),
}
_FILLERS = {
    *("pos", "position", "location", "point", "points", "axis", "value", "c", "chord"),
    *("coord", "coords", "coordinate", "koordinate"),
}
_INDEX_NAMES = {"", "#", "i", "n", "id", "idx", "index", "no", "nr", "num", "number", "point", "pt", "row"}


def roles_of(names: Sequence[str]) -> list[str]:
    """For each column x, y, z, w, or "" if it is none of them."""
    roles = [_role_of(name) for name in names]
    bare = [UNIT_IN_BRACKETS.sub("", name).lower().strip(".") for name in names]
    surveyed = {"x", "y"} <= {_SURVEY_NAMES.get(name) for name in bare}
    known = _OTHER_NAMES | _SURVEY_NAMES if surveyed else _OTHER_NAMES
    others = [known.get(name, "") for name in bare]
    if surveyed and others.count("y") > 1:
        others[others.index("y")] *= bare[others.index("y")] != "n"
    return [role or other * (other not in roles) for role, other in zip(roles, others, strict=True)]


def _role_of(name: str) -> str:
    """For names such as "X [mm]", "y/c", "pos_z" or "Weight"."""
    bare = UNIT_IN_BRACKETS.sub("", name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[XYZ])(?=[A-Z][a-z])", " ", bare)
    words = [word for word in re.findall(r"[^\W\d_]+", spaced.lower()) if word not in _FILLERS | LENGTH_UNITS]
    return _WORDS.get(words[0], "") if len(words) == 1 and not re.search(r"\d", bare) else ""


def names_coordinates(roles: Sequence[str]) -> bool:
    return len(set(roles) & set("xyz")) > 1


def is_index_name(name: str) -> bool:
    return name.lower().strip(".") in _INDEX_NAMES


def series_of(roles: Sequence[str]) -> list[dict[str, int]]:
    """The column of each role. Roles that repeat, as in "x y x y", are several series side by side."""
    used = [(role, place) for place, role in enumerate(roles) if role]
    size = len(dict(used))
    series = [dict(used[start : start + size]) for start in range(0, len(used), size)]
    if any(len(columns) < size for columns in series):
        raise CurveError(f"two columns are called {max('xyzw', key=roles.count)}")
    return series


def check_units(names: Sequence[str], roles: Sequence[str]) -> None:
    used = " ".join(name for name, role in zip(names, roles, strict=True) if role)
    if len(LENGTH_UNITS.intersection(re.findall("[a-z]+", used.lower()))) > 1:
        raise CurveError("the columns have different units; convert them to one")
