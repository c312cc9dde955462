"""The constants of the beam search. `tools/recognition/tune.py` measures them on dev speakers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BeamTuning:
    """Scores are in nats of the network's evidence."""

    lm_weight: float = 0.8  # higher trusts the text more than the sound
    token_bonus: float = 0.0  # higher leaves out fewer words, and makes up more
    blank_loss: float = 1.0  # for passing over a unit that the network heard; the same trade
    sharing_loss: float = 1.0  # for one sound that ends a word and starts the next; the same trade
    tone_weight: float = 0.8  # higher parts homophones, and punishes accents
    beam: float = 14.0  # wider recovers from a misheard start, and costs time
    max_paths: int = 1000  # the same trade
    end_frames: int = 20  # of silence that end a live utterance; fewer answer sooner, and cut in

    # Confidence. `tools.recognition.fit_confidence` fits these, so that it is about the chance
    # that a text is exactly right. "None of these" scores under the best sounds by a loss, and
    # more for each unit.
    unheard_loss: float = 6.0
    unheard_loss_per_unit: float = 1.0
    sharpness: float = 0.7


BEAM_TUNINGS = {
    "zh": BeamTuning(blank_loss=3, unheard_loss=1.59, unheard_loss_per_unit=2.86, sharpness=0.63),
    "en": BeamTuning(
        lm_weight=0.95,
        token_bonus=-1,
        blank_loss=3,
        unheard_loss=9.62,
        unheard_loss_per_unit=2.19,
        sharpness=0.44,
    ),
    "ja": BeamTuning(unheard_loss=5.37, unheard_loss_per_unit=1.35, sharpness=0.68),
    "ko": BeamTuning(
        lm_weight=0.65, blank_loss=2, unheard_loss=8.72, unheard_loss_per_unit=0.87, sharpness=0.66
    ),
}
RECORDING_END_FRAMES = 50  # longer keeps the context over a pause, and holds more memory
