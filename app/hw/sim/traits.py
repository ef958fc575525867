"""The simulated patients, as `resources/patients.toml` describes them."""

import math
import tomllib
from dataclasses import dataclass, replace
from functools import cache

from app.errors import ArmloopError
from app.language import phrase
from app.paths import RESOURCES

MOUSE = "mouse"  # a healthy arm that goes where the mouse points; only the window offers it


@dataclass(frozen=True)
class Traits:
    tone: float  # muscle stiffness and damping, relative to a healthy arm
    passive_Nm_rad: float  # long-range stiffness of each joint
    relief: float  # share of the tone that a long training takes away
    wander: float  # rms share by which the tone drifts, over about half a minute
    push_N: float  # rms of the slow push that the patient cannot suppress
    reaction_s: float
    ability: float  # share of the intended effort that is produced
    weakness: float  # further share that is lost in the weak direction
    weak_direction_deg: float  # of the effort, for a right arm; 90 is away from the body
    unsteadiness_N: float  # rms noise in the effort while following
    grip_N_m: float = math.inf  # of flesh and strap, across the forearm
    short_range: float = 0.0  # share of the muscle stiffness that gives way within a few degrees
    end_range_Nm: float = 0.0  # torque of a shortened elbow flexor, with the hand 0.12 m out
    centring_N_m: float = 0.0  # of tissue that pulls the hand to the middle of the stage
    spasticity: float = 0.0  # of the elbow flexor's stretch reflex; 1 is a marked catch
    tremor_Nm: float = 0.0  # rms, at the elbow
    # Unaided, and in the tests of the senses:
    start_s: float = 0.25  # from a target's appearing to the start of the reach
    aim_deg: float = 2.0  # by which the first movement misses the line, to either side
    undershoot: float = 0.0  # share of the way by which it falls short
    synergy: float = 0.0  # share by which circles are flattened, as shoulder and elbow move as one
    sense_m: float = 0.004  # a sideways move whose direction is felt three times in four
    episode: str = ""  # "block" or "spasm", once, in the second lap

    def recovered(self, share: float) -> "Traits":
        """This patient, `share` of the way to healthy."""
        healthy = vars(simulated_patients()["healthy"])
        return replace(
            self,
            **{
                name: value + share * (healthy[name] - value)
                for name, value in vars(self).items()
                if name not in ("episode", "weak_direction_deg", "grip_N_m", "short_range")
            },
        )

    def rigid(self) -> "Traits":
        """This patient bolted to the handle, with muscles that are plain springs."""
        return replace(self, grip_N_m=math.inf, short_range=0.0)


@cache
def simulated_patients() -> dict[str, Traits]:
    tables = tomllib.loads((RESOURCES / "patients.toml").read_text("utf-8"))
    return {
        name: Traits(**{**tables.get(table.pop("like", ""), {}), **table})
        for name, table in tables.items()
    }


def traits_of(name: str) -> Traits:
    patients = simulated_patients()
    if name == MOUSE:
        return replace(patients["healthy"], reaction_s=0.02, unsteadiness_N=0.0)
    if name not in patients:
        raise ArmloopError(
            phrase(
                "There is no simulated patient {name}: choose {names}.",
                name=name,
                names=", ".join(patients),
            )
        )
    return patients[name]
