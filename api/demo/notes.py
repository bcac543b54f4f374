"""What the demo keeps in the data folder, since the API cannot tell it: its keys, and what it has left half done."""

import json
import logging
import os
from contextlib import suppress
from functools import partial
from pathlib import Path

log = logging.getLogger(__name__)

NOTES_FILE = "demo.json"


class Notes:
    def __init__(self, data_dir: Path) -> None:
        self._path = data_dir / NOTES_FILE
        self._warned = False
        self.keys: dict[str, str] = {}  # by firm
        self.opening: set[str] = set()  # classes that the demo, and not the MOC, has kept from being open
        with suppress(OSError, ValueError, KeyError, TypeError):
            saved = json.loads(self._path.read_bytes())
            self.keys, self.opening = dict(saved["keys"]), set(saved["opening"])

    def save(self) -> None:
        draft = self._path.with_suffix(".new")
        try:
            self._path.parent.mkdir(0o700, parents=True, exist_ok=True)
            with open(draft, "w", opener=partial(os.open, mode=0o600)) as file:
                json.dump({"keys": self.keys, "opening": sorted(self.opening)}, file)
            draft.replace(self._path)
        except OSError as error:
            if not self._warned:
                log.warning("Cannot write %s (%s), so each start makes new demo keys.", self._path, error.strerror)
            self._warned = True
