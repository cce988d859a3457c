"""The [strain_life] table: Ramberg–Osgood and Coffin–Manson–Basquin constants, for histories."""

from typing import Literal, get_args

from feapost._frozen import frozen
from feapost.materials.checks import Range, check_choices, check_numbers
from feapost.materials.material import Material
from feapost.materials.values import Values
from feapost.model.errors import SettingsError

MeanStress = Literal["swt", "morrow"]

_MPA = "It is in MPa."
_CURVE = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
_RANGES = {
    "elastic_modulus": Range(1e4, 7e5, closed=True, hint="It is E in MPa: 2e5 for steel."),
    "fatigue_strength_coefficient": Range(50, 10_000, closed=True, hint=f"{_MPA} It is σf′."),
    "fatigue_strength_exponent": Range(
        -0.3, -0.02, closed=True, hint="It is b, which is negative: about −0.09."
    ),
    "fatigue_ductility_coefficient": Range(
        1e-3, 5, closed=True, hint="It is εf′, a strain and not a percentage: 0.26, not 26."
    ),
    "fatigue_ductility_exponent": Range(
        -1.5, -0.2, closed=True, hint="It is c, which is negative: about −0.6."
    ),
    _CURVE[0]: Range(50, 10_000, closed=True, hint=f"{_MPA} It is K′."),
    _CURVE[1]: Range(0.01, 0.5, closed=True, hint="It is n′, about 0.15, and not 1/n′."),
}
_MOST_MISMATCH = 1.3  # of the stresses that the two curves give for one plastic strain


@frozen(kw_only=True)
class StrainLifeTable:
    """εa = σa/E + (σa/K′)^(1/n′) = σf′/E·(2N)^b + εf′·(2N)^c."""

    elastic_modulus: float | None = None  # E
    fatigue_strength_coefficient: float | None = None  # σf′
    fatigue_strength_exponent: float | None = None  # b
    fatigue_ductility_coefficient: float | None = None  # εf′
    fatigue_ductility_exponent: float | None = None  # c
    cyclic_strength_coefficient: float | None = None  # K′
    cyclic_hardening_exponent: float | None = None  # n′
    mean_stress: MeanStress | None = None

    def __post_init__(self) -> None:
        check_numbers(self, "[strain_life]", _RANGES, optional=True)
        check_choices(self, "[strain_life]", {"mean_stress": get_args(MeanStress)})
        absent = [key for key in _RANGES if getattr(self, key) is None]
        if missing := [key for key in absent if key not in _CURVE]:
            raise SettingsError(f"[strain_life] Give {', '.join(missing)}.")
        if len(absent) == 1:
            raise SettingsError(
                f"[strain_life] Give {absent[0]} too: K′ and n′ are fitted together. Without both, "
                "they follow from the other constants."
            )
        if self.fatigue_ductility_exponent >= self.fatigue_strength_exponent:  # type: ignore[operator]
            raise SettingsError(
                "[strain_life] fatigue_ductility_exponent, c, must be below "
                "fatigue_strength_exponent, b: about −0.6 and −0.09. Are they swapped?"
            )

    def values(self, material: Material) -> Values:
        """The seven constants, each with its origin, and doubts where they do not fit together."""
        values = Values(material.kind, brittle=False)
        for key in _RANGES:
            if (given := getattr(self, key)) is not None:
                values.offer(key, given, "given")
        modulus, sigma_f, b, epsilon_f, c = list(values.numbers.values())[:5]
        values.offer(_CURVE[0], sigma_f / epsilon_f ** (b / c), "estimate: σf′/εf′^(b/c)")
        values.offer(_CURVE[1], b / c, "estimate: b/c")
        strength, hardening = (values.numbers[key] for key in _CURVE)

        def doubt(cause: str, way_out: str) -> None:
            values.remark(f"[strain_life] {cause}", way_out, doubtful=True)

        by_curve, by_life = strength * 0.002**hardening, sigma_f * (0.002 / epsilon_f) ** (b / c)
        if not 1 / _MOST_MISMATCH < by_curve / by_life < _MOST_MISMATCH:
            doubt(
                f"At 0.2 % plastic strain K′ and n′ give {by_curve:.0f} MPa, but σf′, b, εf′ and c "
                f"give {by_life:.0f} MPa.",
                "Check that all are of one material, with stresses in MPa and no per cent.",
            )
        ultimate = material.ultimate_strength
        if ultimate and not 0.8 < sigma_f / ultimate < 4:
            doubt(
                f"σf′ = {sigma_f:g} is {sigma_f / ultimate:.2g} times ultimate_strength, and "
                "metals have about 1 to 3 times.",
                "Check that both are of one material, and in MPa.",
            )
        if not 1e-3 < sigma_f / modulus < 0.03:
            doubt(
                f"σf′/E = {sigma_f / modulus:.2g}, and metals have about 0.003 to 0.02.",
                "Give fatigue_strength_coefficient and elastic_modulus both in MPa.",
            )
        return values
