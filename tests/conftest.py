"""Loads the checkout under the package's name, whatever its folder is called."""

from hypothesis import settings

from support import package

package.load()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
