"""attention as the harness sees it."""

from agents.attention.decoders import DECODERS
from agents.attention.lapses import AlphaAndLda
from agents.stacks import labelling as stacks
from scenarios.attention.person import LabellingPerson
from scenarios.attention.settings import AttentionSettings, Brain
from scenarios.base import Metric, Scenario, share
from sensors_sim.replay.attention import load_states

SCENARIO = Scenario(
    name="attention",
    version=1,
    summary="A person labels pictures in a Muse, and the stack flags doubtful labels from the EEG.",
    success=(
        "Success is flagging at least half of the session's mistakes and at most a quarter of "
        "its labels."
    ),
    evidence=(
        "Their answers and their tiring are matched to a thesis's figures, not validated. How "
        "many mistakes come from lapses, and that a lapse looks like rest in the EEG, are assumed."
    ),
    replay_evidence=(
        "The EEG is real, but of states held on request, not of lapses at work. The answers, and "
        "when the mind lapses, are simulated."
    ),
    parameters=AttentionSettings,
    causes={
        "too_many_flags": "over a quarter of the labels were flagged",
        "missed_mistakes": "under half of the mistakes were flagged",
        "nothing_to_catch": "the person made no mistake, so the session shows nothing",
        "gave_up": "the stack quit before the session was over",
    },
    metrics=(
        share(
            "caught",
            "Mistakes caught",
            "wrong or missing labels that were flagged",
            "higher",
            "mistakes_caught",
            "mistakes",
        ),
        share(
            "flagged",
            "Labels flagged",
            "guessing catches this share of the mistakes",
            "lower",
            "labels_flagged",
            "labels",
        ),
        share(
            "quick_caught",
            "Quick mistakes caught",
            "those made within 1.988 s, which a limit on the time would miss",
            "higher",
            "quick_mistakes_caught",
            "quick_mistakes",
        ),
        share(
            "slow_caught",
            "Slow mistakes caught",
            "those that took longer",
            "higher",
            "slow_mistakes_caught",
            "slow_mistakes",
        ),
        Metric("mistakes", "Mistakes made", "in a session; breaks can prevent some", "lower"),
        Metric("right_labels", "Right labels", "in a session; breaks cost some", "higher"),
        Metric("break_s", "Breaks (s)", "time off work that the stack brought about", "lower"),
    ),
    stacks={"default": stacks.default, "paper": stacks.paper, "chance": stacks.chance},
    decoders=DECODERS | {"alpha-and-lda": AlphaAndLda},
    load_replay=lambda recorded, settings: load_states(recorded),
    person=LabellingPerson,
    only_simulated=("device", "calibrate_on", *(f"user.{key}" for key in Brain.model_fields)),
)
