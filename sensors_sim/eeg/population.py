"""The people whose EEG is simulated. docs/eeg.md gives the origin of each distribution."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from pydantic import Field

from sensors_sim.seeds import Seed
from sensors_sim.settings import Settings

MICRO = 1e-6
_PRACTISED_RAMP_S = 0.67  # µV of ramp for each µV·Hz of roughness; matched to Mezzina (2022)


class ArtifactSwitches(Settings):
    """Which artifacts reach the cap."""

    blinks: bool = True
    """Natural blinks."""
    gaze: bool = True
    """Shifts of gaze, unrelated to the task."""
    frown: bool = True
    """The muscles of the forehead."""
    jaw: bool = True
    """The muscles of the jaw."""
    neck: bool = True
    """The muscles of the neck."""
    heartbeat: bool = True
    """The heart's electric field."""
    motion: bool = True
    """Movements of the head and cables."""
    sweat: bool = True
    """Slow drift from sweat."""
    pops: bool = True
    """Sudden jumps at one electrode."""
    mains: bool = True
    """Hum at 50 Hz."""


class EegUserSettings(Settings):
    """A trait that is left unset is drawn for each person from the population."""

    response_gain: float = Field(default=1.0, ge=0, le=10)
    """Scales every response to the task. At 0 the EEG says nothing of the task."""
    artifact_gain: float = Field(default=1.0, ge=0, le=10)
    """Scales every artifact."""
    age_years: float | None = Field(default=None, ge=18, le=100)
    """With age, a drawn P300 is smaller and later."""
    p300_uv: float | None = Field(default=None, ge=0, le=50)
    """The rested P300's peak at Pz. The other waves to an attended flash scale with it."""
    p300_latency_ms: float | None = Field(default=None, ge=250, le=700)
    """Time from a flash to the P300's peak."""
    p300_jitter_ms: float | None = Field(default=None, ge=0, le=150)
    """Standard deviation of that time from flash to flash."""
    background_uv: float | None = Field(default=None, ge=0, le=100)
    """RMS of the 1/f background at Cz, over 0.5-35 Hz."""
    background_exponent: float | None = Field(default=None, ge=0.5, le=2.5)
    """The background's power falls as frequency to this power."""
    alpha_uv: float | None = Field(default=None, ge=0, le=50)
    """RMS of the alpha rhythm at Oz, with open eyes."""
    alpha_hz: float | None = Field(default=None, ge=7, le=13)
    """The alpha rhythm's frequency."""
    lapse_share: float | None = Field(default=None, ge=0, le=0.9)
    """The share of time in which the rested person does not attend."""
    fatigue: float | None = Field(default=None, ge=0, le=1)
    """How drowsy the person gets: 0 never, 1 until the P300 is halved and lapses double."""
    blinks_per_minute: float | None = Field(default=None, ge=0, le=60)
    """The rate of natural blinks."""
    day_drift: float = Field(default=1.0, ge=0, le=3)
    """Scales how much the cap's place, contacts, gains and the person's state vary by day."""
    artifacts: ArtifactSwitches = ArtifactSwitches()
    """A switch for each artifact."""


class MovementSettings(Settings):
    """How a hand's movement shows. A trait that is left unset is drawn from the population."""

    population: Literal["general", "practised"] = "general"
    """Whose movements: the public's, or those of people picked and trained for the menu."""
    reaction_ms: float | None = Field(default=None, ge=150, le=2000)
    """Median time from a cue to the movement."""
    readiness_uv: float | None = Field(default=None, ge=0, le=50)
    """Depth at Cz of the negative ramp that is the same for both hands."""
    lateral_readiness_uv: float | None = Field(default=None, ge=0, le=50)
    """Depth of the late ramp opposite the hand, at C3 or C4."""
    rhythm_drop: float | None = Field(default=None, ge=0, le=0.99)
    """The share of their power that mu and beta lose opposite the moving hand."""
    laterality: float | None = Field(default=None, ge=0, le=1)
    """At 0 the rhythms change alike on both sides; at 1 only opposite the hand."""
    beta_rebound: float | None = Field(default=None, ge=0, le=5)
    """The share by which beta's amplitude overshoots after a movement, opposite the hand."""


@dataclass(frozen=True, kw_only=True)
class MovementTraits:
    """As in `MovementSettings`, in SI units."""

    practised: bool
    reaction: float
    readiness: float
    lateral_readiness: float
    rhythm_drop: float
    laterality: float
    beta_rebound: float

    def traits(self) -> dict[str, float]:
        """Named and scaled as in `MovementSettings`."""
        return {
            "reaction_ms": self.reaction * 1e3,
            "readiness_uv": self.readiness / MICRO,
            "lateral_readiness_uv": self.lateral_readiness / MICRO,
            "rhythm_drop": self.rhythm_drop,
            "laterality": self.laterality,
            "beta_rebound": self.beta_rebound,
        }


@dataclass(frozen=True, kw_only=True)
class EegUser:
    """One person's traits, in SI units. Amplitudes are measured against the right ear."""

    seed: Seed
    """Gives the rest of the person: where their sources lie, and how each of their days goes."""
    age_years: float
    p300: float
    p300_latency: float
    p300_jitter: float
    p300_width: float
    """The standard deviation of its Gaussian shape."""
    n200_ratio: float
    """Like the next three, the wave's size as a share of the P300."""
    p200_ratio: float
    p330_ratio: float
    n350_ratio: float
    own_ratio: float
    """The same for each of the waves that this person alone has."""
    visual: float
    """The N1's peak at Oz."""
    background: float
    background_exponent: float
    alpha: float
    alpha_hz: float
    mu: float
    beta: float
    theta: float
    lapse_share: float
    fatigue: float
    blink_rate: float
    blink: float
    """A blink's peak at the forehead."""
    muscle_tone: float
    restlessness: float
    """Like ``muscle_tone``, 1 for the median person. It scales how often they move."""
    heart_rate: float
    movement: MovementTraits
    day_drift: float
    response_gain: float
    artifact_gain: float
    artifacts: ArtifactSwitches

    def with_other_waves(self, factor: float) -> "EegUser":
        """The same person with all attended waves but the P300 scaled."""
        return replace(
            self,
            n200_ratio=factor * self.n200_ratio,
            p200_ratio=factor * self.p200_ratio,
            p330_ratio=factor * self.p330_ratio,
            n350_ratio=factor * self.n350_ratio,
            own_ratio=factor * self.own_ratio,
        )

    def traits(self) -> dict[str, float]:
        """The headline traits, named and scaled as in `EegUserSettings`."""
        return {
            "age_years": self.age_years,
            "p300_uv": self.p300 / MICRO,
            "p300_latency_ms": self.p300_latency * 1e3,
            "background_uv": self.background / MICRO,
            "lapse_share": self.lapse_share,
            "fatigue": self.fatigue,
        }


def draw_user(
    seed: Seed, settings: EegUserSettings, movement: MovementSettings | None = None
) -> EegUser:
    """A person from the population. Each trait has its own stream, so setting one moves no other.

    The exceptions are causes: age acts on a drawn P300 and on a drawn alpha frequency.
    """

    def uniform(name: str, low: float, high: float) -> float:
        return float(seed.rng("trait", name).uniform(low, high))

    def normal(name: str, mean: float, spread: float) -> float:
        return mean + spread * seed.score("trait", name)

    def lognormal(name: str, median: float, spread: float) -> float:
        return median * math.exp(normal(name, 0.0, spread))

    def given(value: float | None, drawn: float) -> float:
        return drawn if value is None else value

    age = given(settings.age_years, uniform("age", 20, 90))
    older = age - 55
    # A thin skull passes more of everything, so large responses come with large backgrounds.
    skull = lognormal("skull", 1.0, 0.2)
    p300_uv = skull * lognormal("p300", 3.6, 0.26) * math.exp(-0.006 * older)
    latency_ms = min(max(normal("latency", 460 + older, 32), 360), 560)
    background_uv = skull * lognormal("background", 7.2, 0.17)
    exponent = uniform("exponent", 1.1, 1.8)
    alpha_uv = skull * lognormal("alpha", 3.0, 0.6)
    mu_uv, beta_uv = skull * lognormal("mu", 1.8, 0.5), skull * lognormal("beta", 1.2, 0.4)
    muscle_tone = lognormal("muscle", 1.0, 0.5)
    movement = movement or MovementSettings()
    readiness_uv = skull * lognormal("readiness", 10.0, 0.4)
    lateral_uv = skull * lognormal("lateral readiness", 3.5, 0.3)
    reaction_ms = lognormal("reaction", 480, 0.15)
    if practised := movement.population == "practised":
        # They all do about equally well, so the ramp keeps pace with what hides it.
        roughness = _roughness(background_uv, exponent, alpha_uv, mu_uv, beta_uv, muscle_tone)
        reaction_ms, lateral_uv = lognormal("reaction", 300, 0.08), _PRACTISED_RAMP_S * roughness
    moving = MovementTraits(
        practised=practised,
        reaction=given(movement.reaction_ms, reaction_ms) / 1e3,
        readiness=given(movement.readiness_uv, readiness_uv) * MICRO,
        lateral_readiness=given(movement.lateral_readiness_uv, lateral_uv) * MICRO,
        rhythm_drop=given(movement.rhythm_drop, -math.expm1(-lognormal("drop", 1.0, 0.8))),
        laterality=given(movement.laterality, 1 / (1 + lognormal("laterality", 0.5, 1.5))),
        beta_rebound=given(movement.beta_rebound, lognormal("rebound", 0.65, 0.4)),
    )
    return EegUser(
        seed=seed,
        age_years=age,
        p300=given(settings.p300_uv, p300_uv) * MICRO,
        p300_latency=given(settings.p300_latency_ms, latency_ms) / 1e3,
        p300_jitter=given(settings.p300_jitter_ms, uniform("jitter", 20, 60)) / 1e3,
        p300_width=uniform("width", 0.04, 0.06),
        n200_ratio=lognormal("n200", 1.25, 0.3),
        p200_ratio=lognormal("p200", 1.4, 0.3),
        p330_ratio=lognormal("p330", 0.4, 0.4),
        n350_ratio=lognormal("n350", 2.0, 0.4),
        own_ratio=lognormal("own", 0.7, 0.3),
        visual=skull * lognormal("visual", 2.0, 0.4) * MICRO,
        background=given(settings.background_uv, background_uv) * MICRO,
        background_exponent=given(settings.background_exponent, exponent),
        alpha=given(settings.alpha_uv, alpha_uv) * MICRO,
        alpha_hz=given(settings.alpha_hz, normal("alpha_hz", 10 - 0.012 * older, 0.65)),
        mu=mu_uv * MICRO,
        beta=beta_uv * MICRO,
        theta=skull * lognormal("theta", 1.8, 0.4) * MICRO,
        lapse_share=given(settings.lapse_share, lognormal("lapses", 0.05, 1.0)),
        fatigue=given(settings.fatigue, uniform("fatigue", 0.05, 0.6)),
        blink_rate=given(settings.blinks_per_minute, lognormal("blinks", 15, 0.45)) / 60,
        blink=lognormal("blink", 120, 0.35) * MICRO,
        muscle_tone=muscle_tone,
        restlessness=lognormal("restlessness", 1.0, 0.5),
        heart_rate=normal("heart", 70, 8) / 60,
        movement=moving,
        day_drift=settings.day_drift,
        response_gain=settings.response_gain,
        artifact_gain=settings.artifact_gain,
        artifacts=settings.artifacts,
    )


def _roughness(
    background: float, exponent: float, alpha: float, mu: float, beta: float, muscle_tone: float
) -> float:
    """Roughly the RMS of amplitude times frequency at C3 and C4, in µV·Hz: the EEG's steepness."""
    background_hz = 8.3 * math.exp(-0.84 * (exponent - 1.45))
    muscle = 22 * math.sqrt(muscle_tone)
    return math.hypot(background_hz * background, 4 * alpha, 11 * mu, 20 * beta, muscle)
