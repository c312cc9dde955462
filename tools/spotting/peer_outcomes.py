"""What each wake-word engine hears in a home. That is stored, since they are slow."""

import hashlib
import json
from collections.abc import Callable
from importlib import metadata
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sylspot._acoustic.frontend import RATE
from sylspot._errors import SylspotError
from sylspot._replacing import drafting
from tools.common import open_wake_word, wake_engines
from tools.common.measure import audio
from tools.common.wake_engines import WakeEngine
from tools.spotting.conditions import in_quiet
from tools.spotting.home_material import Material, Outcome


class Peer(NamedTuple):
    name: str
    package: str
    start: Callable[[list[str]], WakeEngine]


PEERS = {
    "porcupine": Peer("Porcupine 1.9", "pvporcupine", wake_engines.porcupine),
    "micro": Peer("microWakeWord", "pymicro-wakeword", lambda _: wake_engines.micro_wake_word()),
    "open": Peer("openWakeWord", "pyopen-wakeword", lambda _: wake_engines.open_wake_word()),
}


def _run(engine: WakeEngine, material: Material) -> Outcome:
    found = [material.found(map(engine.hear, scenes)) for scenes in material.scenes()]
    engine.hear(in_quiet(np.zeros(RATE, np.int16)))
    hits = enumerate(engine.hear(audio(trial.path)) for trial in material.others)
    return Outcome(found, sum(material.is_alarm(word, at) for at, some in hits for word in some))


def _file_name(peer: Peer, material: Material) -> str:
    """It changes with the peer's version and settings, and with any sample or text."""
    try:
        version = metadata.version(peer.package)
    except metadata.PackageNotFoundError:
        raise SylspotError(f"{peer.package} is missing. Install the bench extra.") from None
    texts = [word for word, _ in material.words] + [trial.text for trial in material.others]
    code = b"".join(
        Path(str(part.__file__)).read_bytes() for part in (wake_engines, open_wake_word)
    )
    digest = hashlib.sha256(code + json.dumps(texts).encode())
    for samples in chain(*material.scenes(), (audio(trial.path) for trial in material.others)):
        digest.update(samples.tobytes())
    return f"{peer.package}-{version}-{digest.hexdigest()[:16]}.json"


def peer_outcome(peer: Peer, material: Material, store: Path) -> Outcome:
    path = store / _file_name(peer, material)
    if not path.exists():
        outcome = _run(peer.start(material.keywords()), material)
        store.mkdir(parents=True, exist_ok=True)
        with drafting(path) as draft:
            draft.write_text(json.dumps(outcome._asdict()), encoding="utf-8")
    return Outcome(**json.loads(path.read_text(encoding="utf-8")))
