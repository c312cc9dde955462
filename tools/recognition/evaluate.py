"""Measures recognition and search on test speakers, and reruns the papers' tables."""

from sylspot._acoustic.model import Model
from tools.common.measure import common_options, voices_folder
from tools.common.running import run_tool
from tools.recognition.spoken_lexicons import compare_collocations, compare_korean_lexicons
from tools.recognition.text_tables import print_text_tables
from tools.recognition.transcription import compare_errors, compare_recognizers
from tools.recognition.voice_search import compare_searches, compare_short_lists

_PARTS = ("errors", "peers", "lists", "search", "lexicons", "text")


def main() -> None:
    parser = common_options(__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    data, model = options.data, Model(options.model)
    if "errors" in options.only:
        compare_errors(data, model)
    if "peers" in options.only:
        compare_recognizers(data, model)
    if "lists" in options.only:
        compare_short_lists(data, model)
    if "search" in options.only:
        compare_searches(data, voices_folder(options), model)
    if "lexicons" in options.only:
        compare_collocations(data, model)
        compare_korean_lexicons(data, model)
    if "text" in options.only:
        print_text_tables(data)


if __name__ == "__main__":
    run_tool(main)
