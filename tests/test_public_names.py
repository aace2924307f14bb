"""Scripts keep working: no released name, argument, default or enum value goes or changes."""

import json

from support.public_names import RELEASED, present


def test_every_released_name_is_still_there(extension):
    released, now = json.loads(RELEASED.read_text("utf-8")), present()
    assert {name: now.get(name, "gone") for name in released} == released
    newly_required = [
        name
        for name, text in now.items()
        if "required" in text and name not in released and name.split("(")[0] in released
    ]
    assert not newly_required
