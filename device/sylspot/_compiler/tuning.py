"""The search's constants that can vary without building the core again. `tools.spotting.tune`
measures each on dev speakers.

Those that are fixed stand beside the code that they serve, at the top of its file. Most are in
native/spotting/.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Boundaries. More of them lose fewer syllables, and cost time in both later phases.
    dip_db: float = 3.0  # the shallowest dip that is a boundary
    onset: float = 0.04  # the least probability at which the network's onset is one
    crossing_rise: float = 0.2  # the least rise in the share of samples that cross zero
    hard_dip_db: float = 18.0  # with hard_onset: lower saves segments, and cuts real syllables
    hard_onset: float = 0.9
    pause_db: float = 14.0  # lower finds pauses in noise, and takes long fricatives for them
    typed_boundaries: int = 1  # 0 makes every cue a soft boundary of its own
    min_frames: int = 1  # of 40 ms in a syllable; an English "a" can be this short
    max_frames: int = 24  # longer allows drawn-out speech, and costs time
    max_pause_frames: int = 25  # inside a keyword; longer joins words that were not meant together

    # The lattice. Scores are in nats.
    top_n: int = 16  # fewer forgives a misheard syllable more, and so raises false alarms
    floor_margin: float = 2.0  # below the Nth syllable; the same trade
    loss_growth: float = 0.025  # higher rejects near misses, and loses accented speech
    ungrown: tuple[str, ...] = ("ko",)  # languages that do better with none, at twice the nodes
    tone_weight: float = 0.8  # higher parts near pairs, and punishes accents
    tone_floor: float = 6.0  # the most that a wrong tone costs
    accents: tuple[tuple[str, str], ...] = ()  # a unit, and one that may be said for it
    accent_loss: float = 1.0  # for saying it, so that of two keywords the one as spoken wins

    # Matching.
    deletion: float = 30.0  # for a syllable with no segment; lower lets part of a keyword fire
    beam: float = 8.0  # wider recovers keywords whose ending was misheard, and costs time
    full_credit: float = 24.0  # information that a path may lose in full; the same trade
    late_credit: float = 0.45  # and the share of the rest
    loosen_below: float = 16.0  # a lower threshold asks for matches that the beam would drop
    rank_bar: float = 8.0  # the threshold as if for which a long list is ranked; lower costs time

    # Scores. A calibrated model has its own weights for the rest of the evidence.
    pause_bonus: float = 1.5  # at each end; helps words said alone, and those in sentences pay
    alone_bonus: float = 3.0  # more, between two pauses; fires on short remarks in conversation
    borrowing_margin: float = 12.0  # by which English in Mandarin units must beat English ones
    usual_familiarity: float = 3.5  # of an English syllable; lower fires names in other languages
    learnt_margin: float = 1.0  # for a learnt reading, which was fitted to real sound
    learnt_margin_share: float = 0.5  # of the rise for other languages; lower fires more in them
    short_syllables: int = 4  # a keyword this short is unlikely to cross a phrase boundary
    near_matches: bool = False  # lets a keyword fire although a part of it was something else
    spoken: str | None = None  # a language that is expected besides those of the list

    # Parts of Bai and Lee's method that do not help. These values leave them out, at no cost, and
    # `tools.spotting.ablations` measures the others.
    backgrounds: int = 1  # 3 gives initials and finals a model each; 0 has none
    marks_lengthening: int = 0  # 1 lets a drawn-out syllable end a phrase
    lengthening: float = 1.0  # deviations over its mean, at which a syllable is drawn out
    missed_syllables: float = 1.0  # the share that may be outside the top N; under 1 prunes by it
    spare_syllables: float = 2.0  # and how many more
    missed_units: float = 1.0  # the same two, for initials and finals
    spare_units: float = 2.0
