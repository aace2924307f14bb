"""Loads the checkout under the name of the package, whatever its folder is called."""

import atexit
import os
import sys

import pytest
from hypothesis import settings

from support import package

package.load()
# Test modules get pytest's detailed assertions by themselves; helpers must ask.
pytest.register_assert_rewrite("support.blender", "support.random_actions")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def extension():
    loaded = package.load()
    loaded.register()
    yield loaded
    # Some wheels crash at exit while a handler is registered.
    loaded.unregister()


@pytest.fixture
def scene(extension, caplog):
    """An empty file. Handlers log what they must not raise, and any such record fails the test."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    yield bpy.context.scene
    assert not [record for record in caplog.get_records("call") if record.name.startswith("generalized_bezier")]


def pytest_sessionfinish(session, exitstatus):
    """The 4.x wheels crash at exit if bpy is still referenced, as it is by pytest's own parameter lists."""
    bpy = sys.modules.get("bpy")
    if bpy is not None and bpy.app.version < (5, 0):
        atexit.register(lambda: (sys.stdout.flush(), sys.stderr.flush(), os._exit(exitstatus)))
