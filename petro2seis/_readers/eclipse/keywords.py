"""What Eclipse's keywords measure, and in which units."""

import re

SYSTEMS = ("METRIC", "FIELD", "LAB", "PVT-M")

# In the order of SYSTEMS.
_UNITS = {
    "DEPTH TOPS BOTTOMS DX DY DZ DZNET": ("m", "ft", "cm", "m"),
    "PRESSURE PBUB PDEW PSAT PCOW PCOG PCGW PCW PCG PPCW": ("bar", "psi", "atm", "atm"),
    "PORV RPORV": ("m3", "rb", "cm3", "m3"),
    "RS RSW RSSAT RSWSAT": ("sm3/sm3", "Mscf/stb", "scc/scc", "sm3/sm3"),
    "RV RVW RVSAT RVWSAT": ("sm3/sm3", "stb/Mscf", "scc/scc", "sm3/sm3"),
    "TEMP TEMPI": ("degC", "degF", "degC", "degC"),
    "OIL_DEN WAT_DEN GAS_DEN DENO DENW DENG": ("kg/m3", "lb/ft3", "g/cm3", "kg/m3"),
    "OIL_VISC WAT_VISC GAS_VISC VOIL VWAT VGAS": ("cP",) * 4,
    "PERMX PERMY PERMZ": ("mD",) * 4,
}
_FRACTIONS = re.compile(r"PORO|NTG|SWAT|SGAS|SOIL|SSOLVENT|SWATINIT|S[WG](L|CR|U)")
_AMOUNTS = re.compile(r"R?PORV|MINPVV|[RS]?FIP(OIL|WAT|GAS)|TRAN[XYZ]|FL[OR](OIL|WAT|GAS)[IJK][+-]")

# Headers, tables, and well, group, aquifer and connection data: their length can match the
# number of cells by chance.
_NOT_CELLS = re.compile(
    r"(INTE|LOGI|DOUB)HEAD|SEQNUM|TAB(DIMS)?|CON|HIDDEN|DLYTIM|REG(DIMS|RPT)|FIPFAMNA|LGR.*"
    r"|.*NNC.*|TRAN(GL|LL)|[ISXZR](GRP|WEL|CON|SEG|WLS|AAQ|CAQ|AQN|ACT|ACN|UD[QNLA]|NODE|BRAN)"
    r"|ACAQ.*|[IS]CAQNUM|ILB[RS]|IUA[DP]|IGPH|DUD[WGFS]|OPM_.*|OPMEXTRA|THRESHPR|ENDSOL|STARTSOL"
)

# A wrong count of these is an error; any other array of another length is not about cells.
ESSENTIAL = {"PORV", "PORO", "NTG", "PRESSURE", "SWAT", "SGAS", "SOIL", "SSOLVENT", "RS", "TEMP"}
# These are used if they are there, so one that is not set in any cell has to be left out.
OPTIONAL = {"SWL", "SWCR", "SWATINIT", "NTG", "TEMP", "PERMX"}


def unit_of(keyword: str, system: str | None) -> str | None:
    """The unit of a dimensional keyword, where the unit system is known or does not matter."""
    for names, units in _UNITS.items():
        if keyword in names.split() and (system or len(set(units)) == 1):
            return units[SYSTEMS.index(system or "METRIC")]
    return None


def is_fraction(keyword: str) -> bool:
    """Whether a keyword's values are fractions in every unit system."""
    return bool(_FRACTIONS.fullmatch(keyword))


def is_amount(keyword: str) -> bool:
    """Whether a keyword's values grow with the size of the cell."""
    return bool(_AMOUNTS.fullmatch(keyword))


def may_be_cell_array(keyword: str) -> bool:
    return not _NOT_CELLS.fullmatch(keyword)


def phase_names(code: int) -> str | None:
    names = [name for bit, name in ((1, "oil"), (2, "water"), (4, "gas")) if code & bit]
    return " ".join(names) if 1 <= code <= 7 else None
