"""Measures accuracy, false alarms and CPU time on test speakers. docs/results.md has the method."""

from sylspot._acoustic.model import Model
from tools.common.measure import (
    CachedNetwork,
    common_options,
    contests,
    sherpa_folder,
    voices_folder,
)
from tools.common.running import run_tool
from tools.spotting.accuracy import compare_tasks
from tools.spotting.false_alarms import compare_rates
from tools.spotting.languages import compare_languages
from tools.spotting.speed import compare_costs

_PARTS = ("accuracy", "rates", "languages", "speed")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    data, voices, network = (
        options.data,
        voices_folder(options),
        CachedNetwork(Model(options.model)),
    )
    sentences, _, wake = every = contests(data, voices)
    if "accuracy" in options.only:
        compare_tasks(network, every, data, voices)
    if "rates" in options.only:
        compare_rates(network, data, {"zh": sentences.other_speech, "en": wake.other_speech})
    if "languages" in options.only:
        compare_languages(network, data, voices)
    if "speed" in options.only:
        compare_costs(every, data, sherpa_folder(options), options.model)


if __name__ == "__main__":
    run_tool(main)
