"""From a plant and its keywords, as a caller gives them, to the desk's arguments."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _keywords
from ._keywords import names, require_known
from ._plan import Plan
from ._wire import Items, real_array

Arguments = dict[str, Any]

# The matrices of a tuple, by its length. Those that a call has no use for are left out.
OF_ACTUATORS = {2: "AB", 3: "ABC", 4: "ABCD"}
OF_SENSORS = OF_ACTUATORS | {2: "AC"}
OF_BOTH = {3: "ABC", 4: "ABCD"}
USED = {"lqg": "ABCD", "lqr": "AB", "kalman": "ABCD", "actuators": "AB", "sensors": "AC"}
OWN_KEYS = {
    "lqr": names(_keywords.OfRegulator),
    "kalman": names(_keywords.OfFilter),
    "lqg": names(_keywords.OfBoth),
}
MATRICES = ("A", "B", "C", "D", "system")
# A call's weight or noise is that of each loop which has none.
WEIGHTS = ("Q", "R", "N", "G", "D", "noise", "sensor_noise", "error_weight")
# What a stored schedule says of itself.
STORED = ("schedule", "plant_digest", "cost", "cost_error", "idle")


def arguments_of(plant: tuple[Any, ...], keywords: Mapping[str, Any], kind: str) -> Arguments:
    """`plant` holds a call's positional arguments, and `kind` is a key of `USED`."""
    given = {name: value for name, value in keywords.items() if value is not None}
    only = plant[0] if len(plant) == 1 else plant
    if isinstance(only, Mapping) and "loops" in only:
        only = only["loops"]
    if not _is_list_of_loops(only):
        return _one_plant(only, given, kind)
    if kind not in OWN_KEYS:
        raise TypeError("plant: separate loops are for lqg, lqr and kalman")
    shared = {name: given.pop(name) for name in WEIGHTS if name in given}
    if "sample_time" in given:
        shared["sample_time"] = given["sample_time"]
    loops = Items()
    for index, own in enumerate(only):
        try:
            loops.append(_one_plant(own, shared | _keys_of_loop(own, kind), kind))
        except (TypeError, ValueError) as error:
            raise type(error)(f"in loop {index}, {error}") from None
    return _spelt(given) | {"loops": loops, "sensors": kind == "kalman"}


def keys_of_file(plant: tuple[Any, ...]) -> Arguments:
    """All but the matrices, of a plant that is a dictionary as a JSON file holds it."""
    if len(plant) != 1 or not isinstance(plant[0], Mapping):
        return {}
    return {name: value for name, value in plant[0].items() if name not in (*MATRICES, "loops")}


def _is_model(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("A", "B", "C", "D", "dt"))


def _is_list_of_loops(plant: Any) -> bool:
    """A list of tuples is one of loops, and a list of anything else is one of matrices."""
    if not isinstance(plant, list | tuple) or not plant:
        return False
    is_tuple = isinstance(plant, list) and isinstance(plant[0], tuple)
    return is_tuple or isinstance(plant[0], Mapping) or _is_model(plant[0])


def _keys_of_loop(loop: Any, kind: str) -> Arguments:
    if not isinstance(loop, Mapping):
        return {}
    keys = {name: own for name, own in loop.items() if name not in MATRICES}
    require_known(keys, OWN_KEYS[kind] | {"name", "channel_names", "Ts"}, f"a loop of {kind}")
    return {name: own for name, own in keys.items() if own is not None}


def _one_plant(plant: Any, given: Arguments, kind: str) -> Arguments:
    if isinstance(plant, Mapping):
        plant = plant.get("system", plant)
    if _is_model(plant):
        own = _of_model(plant, given, kind)
    elif isinstance(plant, Mapping):
        own = {name: plant[name] for name in "ABCD" if name in plant}
    else:
        shapes = OF_BOTH if kind == "lqg" else OF_SENSORS if _reads(kind) else OF_ACTUATORS
        if not isinstance(plant, list | tuple) or len(plant) not in shapes:
            wanted = ", ".join(shapes[min(shapes)])
            raise TypeError(f"plant must be ({wanted}), a state-space model or a list of loops")
        own = dict(zip(shapes[len(plant)], plant, strict=True))
    arguments = own | _spelt(given) | {"sensors": _reads(kind)}
    if own.get("is_discrete"):
        arguments.pop("sample_time", None)
    unused = set("ABCD") - set(USED[kind])
    return {name: value for name, value in arguments.items() if name not in unused}


def _reads(kind: str) -> bool:
    """Whether its channels are sensors alone."""
    return kind in ("kalman", "sensors")


def _of_model(model: Any, given: Arguments, kind: str) -> Arguments:
    """python-control's `dt` is 0 for a continuous model, and SciPy's None. True is any step."""
    own: Arguments = {name: getattr(model, name) for name in "ABCD"}
    step, sample_time = model.dt, given.get("sample_time")
    own["is_discrete"] = bool(step)
    if not step and sample_time is None:
        raise ValueError("sample_time is needed, since the model is not discrete")
    if step and step is not True:
        own["step_time"] = step
        if sample_time is not None and not np.isclose(real_array("sample_time", sample_time), step):
            raise ValueError(f"sample_time differs from the dt of a discrete model, {step}")
    if hasattr(model, "input_labels"):
        inputs = [] if _reads(kind) else model.input_labels
        outputs = model.output_labels if "C" in USED[kind] else []
        own |= {"name": model.name, "channel_names": Items([*inputs, *outputs])}
    return own


def _is_listing(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _items(value: Any) -> Any:
    """Names, numbers, and lists of those."""
    is_list = _is_listing(value) and getattr(value, "ndim", 1) > 0
    return Items(map(_items, value)) if is_list else value


def _spelt(given: Arguments) -> Arguments:
    """Marks the lists that are no arrays."""
    arguments = dict(given)
    if "Ts" in given:
        arguments["step_time"] = _step_time(arguments.pop("Ts"))
        if arguments["step_time"] != 0 and "sample_time" in given:
            raise ValueError("Ts is the step of a discrete plant, so leave out it or sample_time")
    if not isinstance(given.get("name", ""), str):
        raise TypeError("name must be a string")
    for name in given.keys() & {"track", "channel_names"}:
        arguments[name] = _items(given[name])
    if "groups" in given and not isinstance(given["groups"], np.ndarray):
        groups = _items(given["groups"])
        is_flat = isinstance(groups, Items) and not any(isinstance(own, Items) for own in groups)
        arguments["groups"] = list(groups) if is_flat else groups
    for name in given.keys() & {"schedule", "start"}:
        arguments[name] = _schedule(name, given[name])
    return arguments


def _step_time(value: Any) -> float:
    time = real_array("Ts", value)
    if time.size != 1 or not math.isfinite(time.item()):
        raise ValueError("Ts must be one finite number")
    return float(time.item())


def _schedule(name: str, schedule: Any) -> Any:
    if isinstance(schedule, Plan):
        schedule = schedule.json
    if isinstance(schedule, Mapping):
        if schedule.get("schedule") is None:
            raise ValueError(f"{name} is a result with no schedule")
        stored = {key: schedule.get(key) for key in STORED}
        options = {"cost": schedule.get("options", {}).get("cost")}
        return stored | {"schedule": _items(schedule["schedule"]), "options": options}
    if not isinstance(schedule, list | tuple):
        return schedule
    entries = (own for step in schedule if _is_listing(step) for own in step)
    is_flags = isinstance(next(entries, None), bool | np.bool_)
    return schedule if is_flags else _items(schedule)
