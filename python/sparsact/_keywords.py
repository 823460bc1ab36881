"""The keywords of each call. They are the keys of a plant's file and the flags of the command."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

# A result, the JSON of one, lists of channels, or an array of steps by channels.
Schedule = Any
Counts = int | Iterable[int]


class Model(TypedDict, total=False):
    name: str | None
    channel_names: Sequence[str] | None
    sample_time: float | None
    Ts: float | None
    network: Literal["scaled", "consensus"] | None
    precision: Literal["f64", "f32"] | None
    available: ArrayLike | None
    max_switches: int | None
    E: ArrayLike | None
    time_limit: float | None
    progress: bool | None


class OpenLoop(Model, total=False):
    sensors: bool | None
    weights: ArrayLike | None
    outputs: ArrayLike | None
    directions: int | None


class Question(OpenLoop, total=False):
    sparsity: ArrayLike | None
    horizon: int | None


class Evaluate(Question, total=False):
    gramian: bool | None
    reachability: bool | None


class Search(TypedDict, total=False):
    method: Literal["auto", "exact", "naive-greedy", "s-greedy", "mcmc"] | None
    effort: Literal["fast", "balanced", "thorough"] | None
    work: float | None
    seed: int | None
    node_limit: float | None
    threads: int | None
    bound: bool | None


class Paper(TypedDict, total=False):
    slack: float | None
    repair: bool | None
    mcmc_start: Literal["s-greedy", "naive-greedy", "random"] | None
    initial_temperature: float | None
    final_temperature: float | None
    cooling: float | None
    iterations: int | None
    rank_check: bool | None


class Design(Question, Search, Paper, total=False):
    cost: Literal["tr-inv", "lambda-min", "logdet", "tr"] | None
    start: Schedule
    gains: bool | None


class Loop(TypedDict, total=False):
    """What each of several loops may have of its own, in any closed loop."""

    Q: ArrayLike | None
    R: ArrayLike | None
    G: ArrayLike | None
    delay: ArrayLike | None
    loss: ArrayLike | None
    groups: Sequence[Sequence[int | str]] | ArrayLike | None
    lengths: ArrayLike | None
    max_gap: ArrayLike | None


class OfRegulator(Loop, total=False):
    N: ArrayLike | None
    noise: ArrayLike | None
    track: int | str | Sequence[int | str] | None


class OfFilter(Loop, total=False):
    D: ArrayLike | None
    error_weight: ArrayLike | None


class OfBoth(OfRegulator, total=False):
    D: ArrayLike | None
    sensor_noise: ArrayLike | None


class Bus(Model, Search, total=False):
    sparsity: ArrayLike | None
    horizon: Counts | None
    max_uses: ArrayLike | None
    regular: bool | None
    continuous_weights: bool | None


class Given(TypedDict, total=False):
    start: Schedule
    schedule: Schedule


class Idle(TypedDict, total=False):
    idle: Literal["zero", "hold"] | None


class SensorBus(TypedDict, total=False):
    sensor_sparsity: int | None


class Lqr(Bus, Given, OfRegulator, Idle):
    pass


class Kalman(Bus, Given, OfFilter):
    pass


class Lqg(Bus, Given, OfBoth, Idle, SensorBus):
    pass


class Sweep(OpenLoop, Bus, Paper, OfBoth, Idle, SensorBus, total=False):
    error_weight: ArrayLike | None


def names(*kinds: type) -> frozenset[str]:
    return frozenset(name for kind in kinds for name in kind.__annotations__)


def require_known(given: Mapping[str, Any], known: frozenset[str], place: str) -> None:
    for name in given:
        if name not in known:
            from difflib import get_close_matches

            spellings = {own.lower(): own for own in known}
            near = get_close_matches(str(name).lower(), spellings, n=1)
            advice = f"; did you mean {spellings[near[0]]!r}?" if near else ""
            raise TypeError(f"{place} takes no {name!r}{advice}")
