import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def load():
    """Import the checkout as `generalized_bezier`."""
    if "generalized_bezier" not in sys.modules:
        spec = importlib.util.spec_from_file_location("generalized_bezier", ROOT / "__init__.py")
        sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[spec.name])
    return sys.modules["generalized_bezier"]
