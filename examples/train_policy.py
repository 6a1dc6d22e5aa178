"""Trains a policy that decides when to stop watching the menu, and tests it on new people.

python examples/train_policy.py

A linear decoder, fitted to each person's calibration, says which cell leads. The policy has three
weights, learnt by REINFORCE, and says whether to select that cell or to watch another run.
"""

import argparse
from dataclasses import dataclass
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

Array = NDArray[np.float64]
Env = gymnasium.Env[Any, Any]

ROWS = 3
WAIT = 12
COST_A_SECOND = 0.003  # without it, the best policy would wait for as long as it may
LEARNING_RATE = 0.5
FIRST_TEST_USER = 1000


@dataclass
class Episode:
    success: bool
    seconds: float
    gradient: Array
    """Of the logarithm of the probability of its actions."""


def fit_decoder(env: Env, user: int) -> LinearDiscriminantAnalysis:
    env.reset(options={"user": user})
    epochs, targets = env.get_wrapper_attr("calibration_epochs")()
    decoder = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=[0.5, 0.5])
    return decoder.fit(epochs[:, :, ::2].reshape(len(epochs), -1), targets)


def leading_cell(decoder: LinearDiscriminantAnalysis, seen: dict[str, Any]) -> tuple[int, Array]:
    """The likeliest cell, and the policy's features."""
    means = seen["eeg"][:, :, ::2].reshape(len(seen["eeg"]), -1)
    lines = decoder.decision_function(means) * seen["counts"]
    cells = np.where(seen["page"] > 0, np.add.outer(lines[:ROWS], lines[ROWS:]).ravel(), -np.inf)
    doubt = 1 - softmax(cells / 4).max()  # tempered, as the decoder is too sure of itself
    return int(cells.argmax()), np.array([1.0, 4 * doubt, 1 / max(seen["counts"].mean(), 1)])


def play(
    env: Env, decoder: LinearDiscriminantAnalysis, weights: Array, user: int, seed: int
) -> Episode:
    seen, info = env.reset(seed=seed, options={"user": user})
    rng, gradient = np.random.default_rng([user, seed]), np.zeros(3)
    while not info:
        cell, features = leading_cell(decoder, seen)
        chance = expit(weights @ features)
        selects = rng.random() < chance
        gradient += (selects - chance) * features
        seen, _, _, _, info = env.step(cell if selects else WAIT)
    return Episode(info["is_success"], info["measurements"]["menu_s"], gradient)


def train(env: Env, people: int, episodes: int) -> Array:
    weights = np.zeros(3)
    for user in range(people):
        decoder = fit_decoder(env, user)
        played = [play(env, decoder, weights, user, seed) for seed in range(episodes)]
        returns = np.array([each.success - COST_A_SECOND * each.seconds for each in played])
        advantages = (returns - returns.mean()) / (returns.std() + 0.1)
        weights += LEARNING_RATE * advantages @ [each.gradient for each in played] / episodes**0.5
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=12, help="to train on")
    parser.add_argument("--test-people", type=int, default=12)
    parser.add_argument("--episodes", type=int, default=8, help="for each person")
    arguments = parser.parse_args()
    with gymnasium.make("twinloop:twinloop/HomeFetch-v2", fetch=False) as env:
        trained = train(env, arguments.people, arguments.episodes)
        print("Weights:", trained.round(2))
        scores = np.zeros((2, arguments.test_people, arguments.episodes, 2))
        for person, user in enumerate(FIRST_TEST_USER + np.arange(arguments.test_people)):
            decoder = fit_decoder(env, user)
            for policy, weights in enumerate((np.zeros(3), trained)):
                for seed in range(arguments.episodes):
                    episode = play(env, decoder, weights, user, seed)
                    scores[policy, person, seed] = episode.success, episode.seconds
    for name, (right, seconds) in zip(("Untrained", "Trained"), scores.mean((1, 2)), strict=True):
        print(f"{name}: {right:.1%} right choices, in {seconds:.1f} s each")
    gains = 100 * (scores[1] - scores[0])[:, :, 0].mean(axis=1)
    error = gains.std(ddof=1) / len(gains) ** 0.5
    print(f"Gain: {gains.mean():.1f} points, with a standard error of {error:.1f} over people")


if __name__ == "__main__":
    main()
