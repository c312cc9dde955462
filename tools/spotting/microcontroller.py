"""Flash, RAM, stack and instructions of a C export with 10 keywords, on an emulated Cortex-M7.

python -m tools.spotting.microcontroller --data DATA --model small

It needs the compiler and emulator that docs/guides/embedding.md names.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from sylspot._acoustic.frontend import RATE
from tools.common import tasks
from tools.common.measure import common_options
from tools.common.running import output_of, run_tool
from tools.spotting.cpu import joined

_KEYWORDS = (
    *("hello computer", "hey jarvis", "kitchen light", "play some music", "alexa"),
    *("打开空调", "关闭空调", "小爱同学", "播放音乐", "打开窗帘"),
)
_RUNNER = Path(__file__).parents[2] / "native/examples/cortex_m/run.sh"
_ECHO_DELAY = RATE // 20
_SECONDS = 60  # of an audiobook, in which the network seldom rests


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--echo", action="store_true", help="cancel an echo of other speech too")
    options = parser.parse_args()
    speech = joined([clip.path for clip in tasks.librispeech_test(options.data)])
    chosen = [f"-k{keyword}" for keyword in _KEYWORDS]
    if options.model:
        chosen.append(f"--model={options.model}")
    with tempfile.TemporaryDirectory() as folder:
        export, recording = Path(folder, "export"), Path(folder, "speech.raw")
        heard, inputs = speech[: _SECONDS * RATE], [recording]
        if options.echo:
            talker, played = np.split(heard, 2)
            heard = talker // 2 + np.roll(played, _ECHO_DELAY) // 2
            inputs.append(Path(folder, "played.raw"))
            played.astype("<i2").tofile(inputs[1])
        heard.astype("<i2").tofile(recording)
        output_of(sys.executable, "-m", "sylspot", "export", "c", export, *chosen)
        print(output_of(_RUNNER, export, *inputs), end="")


if __name__ == "__main__":
    run_tool(main)
