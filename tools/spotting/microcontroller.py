"""Flash, RAM, stack and instructions of a C export with 10 keywords, on an emulated Cortex-M7.

python -m tools.spotting.microcontroller --data DATA --model small

It needs the compiler and emulator that docs/guides/embedding.md names.
"""

import sys
import tempfile
from pathlib import Path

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
_SECONDS = 60  # of an audiobook, in which the network seldom rests


def main() -> None:
    options = common_options(__doc__).parse_args()
    speech = joined([clip.path for clip in tasks.librispeech_test(options.data)])
    chosen = [f"-k{keyword}" for keyword in _KEYWORDS]
    if options.model:
        chosen.append(f"--model={options.model}")
    with tempfile.TemporaryDirectory() as folder:
        export, recording = Path(folder, "export"), Path(folder, "speech.raw")
        recording.write_bytes(speech[: _SECONDS * RATE].astype("<i2").tobytes())
        output_of(sys.executable, "-m", "sylspot", "export", "c", export, *chosen)
        print(output_of(_RUNNER, export, recording), end="")


if __name__ == "__main__":
    run_tool(main)
