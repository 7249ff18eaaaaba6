"""Other materials, as overrides of any specimen's case."""


def _coupon(material: str, law: str, arm: float) -> tuple[str, ...]:
    return (
        f"materials.other={{{material}}}",
        "laminate.material=other",
        f"interfaces.resin={{{law}}}",
        "laminate.layup=[0_12//0_12]",
        f"laminate.ply_thickness={arm / 12}",
    )


def peek(arm: float = 1.56) -> tuple[str, ...]:
    """AS4/PEEK, as in Turon et al. 2006, with arms of this thickness."""
    return _coupon(
        "E11=122700, E22=10100, G12=5500, G23=3700, nu12=0.25, nu23=0.45",
        "GIc=0.969, GIIc=1.719, eta=2.284, tauI=80, tauII=100",
        arm,
    )


def glass(arm: float = 2.5) -> tuple[str, ...]:
    """Round figures that are typical of glass/epoxy, and of no product."""
    return _coupon(
        "E11=42000, E22=11000, G12=4200, G23=3900, nu12=0.28, nu23=0.4",
        "GIc=0.4, GIIc=1.4, eta=2.0, tauI=35, tauII=65",
        arm,
    )


def im7(arm: float = 3.0) -> tuple[str, ...]:
    """IM7/8552, as in the ENF and MMB cases."""
    return _coupon(
        "E11=161000, E22=11380, G12=5200, G23=3900, nu12=0.32, nu23=0.45",
        "GIc=0.212, GIIc=0.774, eta=2.1, tauI=30, tauII=60",
        arm,
    )
