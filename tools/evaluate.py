"""Measures accuracy, false alarms and CPU time on test speakers. docs/results.md has the method."""

from accuracy import compare_tasks
from languages import compare_languages
from measure import Ears, common_options, contests
from noise import compare_noises, count_hits_without_speech
from rates import compare_rates, list_sources
from speed import compare_costs
from sylspot._model import Model

_PARTS = ("accuracy", "noise", "rates", "languages", "speed")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    data, voices, ears = options.data, options.shared / "voices", Ears(Model(options.model))
    sentences, _, wake = every = contests(data, voices)
    sources = list_sources(data, sentences.other_speech, wake.other_speech)
    if "accuracy" in options.only:
        compare_tasks(ears, every, data, voices)
    if "noise" in options.only:
        compare_noises(ears, every, data)
        count_hits_without_speech(ears, sources, data)
    if "rates" in options.only:
        compare_rates(ears, sources)
    if "languages" in options.only:
        compare_languages(ears, data, voices)
    if "speed" in options.only:
        compare_costs(every, data, options.shared / "peers" / "sherpa-zh", options.model)


if __name__ == "__main__":
    main()
