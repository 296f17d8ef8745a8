"""OpenDSS's commands, classes and properties. Their order decides what a position or an abbreviation means."""

from functools import lru_cache


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


COMMANDS = _words(
    """new edit more m ~ select save show solve enable disable plot reset compile set dump open close redirect help
    quit ? next panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages currents
    powers seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity
    classes userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq reduce
    interpolate alignfile top rotate vdiff summary distribute di_plot comparecases yearlycurves cd visualize closedi
    doscmd estimate reconductor _initsnap _solvenocontrol _samplecontrols _docontrolactions _showcontrolqueue
    _solvedirect _solvepflow addbusmarker uuids guids setloadandgenkv cvrtloadshapes nodediff rephase setbusxy
    updatestorage obfuscate latlongcoords batchedit pstcalc variable reprocessbuses clearbusmarkers relcalc var cleanup
    finishtimestep nodelist connect disconnect remove calcincmatrix calcincmatrix_o refine_buslevels calclaplacian
    exportoverloads exportvviolations zsc012 allpceatbus allpdeatbus totalpowers giscoords clearall comhelp newactor
    wait solveall abort clone fncspublish aggregateprofiles tear_circuit exit"""
)

_RATED = "normamps emergamps faultrate pctperm repair basefreq enabled like"
_CONTROL = "monitoredobj monitoredterm switchedobj switchedterm"
_WINDINGS = "thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva"

PROPERTIES = {
    "vsource": _words(
        """bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 scantype sequence bus2
        z1 z0 z2 puz1 puz0 puz2 basemva yearly daily duty model puzideal spectrum basefreq enabled like"""
    ),
    "line": _words(
        f"""bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry units
        spacing wires earthmodel cncables tscables b1 b0 seasons ratings linetype {_RATED}"""
    ),
    "linecode": _words(
        """nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps emergamps faultrate pctperm repair
        kron rg xg rho neutral b1 b0 seasons ratings linetype like"""
    ),
    "transformer": _words(
        f"""phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht xlt xscarray
        {_WINDINGS} sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 leadlag
        wdgcurrents core rdcohms seasons ratings {_RATED}"""
    ),
    "xfmrcode": _words(
        f"""phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt xscarray {_WINDINGS}
        maxtap mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings like"""
    ),
    "autotrans": _words(
        f"""phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs kvas taps xhx xht xxt xscarray
        {_WINDINGS} sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xrconst leadlag wdgcurrents
        {_RATED}"""
    ),
    "reactor": _words(
        f"bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh {_RATED}"
    ),
    "capacitor": _words(f"bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states {_RATED}"),
    "load": _words(
        """phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu
        vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor cvrcurve
        numcust zipv %seriesrl relweight vlowpu puxharm xrharm spectrum basefreq enabled like"""
    ),
    "loadshape": _words(
        """npts interval mult hour mean stddev csvfile sngfile dblfile action qmult useactual pmax qmax sinterval
        minterval pbase qbase pmult pqcsvfile memorymapping interpolation like"""
    ),
    "fuse": _words(f"{_CONTROL} fusecurve ratedcurrent delay action normal state basefreq enabled like"),
    "recloser": _words(
        f"""{_CONTROL} numfast phasefast phasedelayed groundfast grounddelayed phasetrip groundtrip phaseinst
        groundinst reset shots recloseintervals delay action tdphfast tdgrfast tdphdelayed tdgrdelayed normal state
        basefreq enabled like"""
    ),
    "relay": _words(
        f"""{_CONTROL} type phasecurve groundcurve phasetrip groundtrip tdphase tdground phaseinst groundinst reset
        shots recloseintervals delay overvoltcurve undervoltcurve kvbase 47%pickup 46baseamps 46%pickup 46isqt variable
        overtrip undertrip breakertime action z1mag z1ang z0mag z0ang mphase mground eventlog debugtrace distreverse
        normal state doc_tiltanglelow doc_tiltanglehigh doc_tripsettinglow doc_tripsettinghigh doc_tripsettingmag
        doc_delayinner doc_phasecurveinner doc_phasetripinner doc_tdphaseinner doc_p1blocking basefreq enabled like"""
    ),
    "swtcontrol": _words("switchedobj switchedterm action lock delay normal state reset basefreq enabled like"),
    "energymeter": _words(
        """element terminal action option kvanormal kvaemerg peakcurrent zonelist localonly mask losses linelosses
        xfmrlosses seqlosses 3phaselosses vbaselosses phasevoltagereport int_rate int_duration saifi saifikw saidi
        caidi custinterrupts basefreq enabled like"""
    ),
}
"""The classes that are read."""


def _pairs(text: str) -> dict[str, str]:
    return {word.partition("=")[0]: word.rpartition("=")[2] for word in text.split()}


_SINGLE_PHASE = "singlephtrip singlephlockout lock ratedcurrent interruptingrating"
_ADDED = {
    "line": _pairs("epsrmedium heightoffset heightunit conductors"),
    "fuse": _pairs("curvemultiplier interruptingrating"),
    "swtcontrol": _pairs("ratedcurrent"),
    "recloser": _pairs(
        f"""phfastcurve=phasefast phslowcurve=phasedelayed gndfastcurve=groundfast gndslowcurve=grounddelayed
        phfastpickup=phasetrip gndfastpickup=groundtrip phinst=phaseinst gndinst=groundinst resettime=reset
        mechanicaldelay=delay tdgndfast=tdgrfast tdphslow=tdphdelayed tdgndslow=tdgrdelayed phslowpickup gndslowpickup
        eventlog debugtrace {_SINGLE_PHASE}"""
    ),
    "relay": _pairs(
        f"""phcurve=phasecurve oc_gndcurve=groundcurve phpickup=phasetrip oc_gndpickup=groundtrip tdph=tdphase
        oc_tdgnd=tdground phinst=phaseinst oc_gndinst=groundinst resettime=reset definitetimedelay=delay
        voltage_ovcurve=overvoltcurve voltage_uvcurve=undervoltcurve generic_variable=variable
        generic_overtrip=overtrip generic_undertrip=undertrip mechanicaldelay=breakertime {_SINGLE_PHASE}"""
    ),
}
"""The names that OpenDSS has gained since, each with the older name that it replaces, or else with itself."""

GENERATION = _words("generator pvsystem storage isource windgen indmach012 vccs generic5")
JOINING = _words("upfc vsconverter gicline gictransformer")
"""They join buses, but are not read."""
CLASSES = frozenset((*PROPERTIES, *GENERATION, *JOINING)).union(
    _words(
        """circuit tshape priceshape xycurve growthshape tcc_curve spectrum wiredata cndata tsdata linespacing
        linegeometry regcontrol capcontrol fault dynamicexp gendispatcher storagecontroller upfccontrol espvlcontrol
        gicsource invcontrol expcontrol monitor fmonitor sensor"""
    )
)

AMOUNTS = frozenset(
    _words(
        """length faultrate pctperm repair numcust phases nphases windings wdg basekv npts interval sinterval minterval
        monitoredterm switchedterm terminal shots numfast phaseinst groundinst allocationfactor cfactor kwhdays"""
    )
)
"""The numbers that matter and cannot be negative."""
NUMBERS = AMOUNTS.union(_words("kw kva xfkva kwh pf pbase"))
WHOLE = frozenset(_words("numcust phases nphases windings wdg npts monitoredterm switchedterm terminal"))
MATTERING = NUMBERS.union(
    _words("bus1 bus2 bus buses switch units enabled like daily yearly mult monitoredobj switchedobj action state")
)

KM_PER_UNIT = {"mi": 1.609344, "kft": 0.3048, "km": 1.0, "m": 1e-3, "ft": 3.048e-4, "in": 2.54e-5, "cm": 1e-5}
KM_PER_UNIT["mm"] = 1e-6
_UNIT_STARTS = {"no": "", "mi": "mi", "kf": "kft", "km": "km", "m": "m", "me": "m", "ft": "ft", "fe": "ft"}
_UNIT_STARTS |= {"in": "in", "cm": "cm", "mm": "mm"}


def length_unit(word: str) -> str | None:
    """Empty for `none`, and None for a word that is no unit."""
    return _UNIT_STARTS.get(word[:2].lower())


@lru_cache(maxsize=4096)
def position(kind: str, word: str) -> int | None:
    """Where a property stands in its class, or with no class a command. An abbreviation means the first that fits."""
    names = PROPERTIES[kind] if kind else COMMANDS
    if word in names:
        return names.index(word)
    found = next((place for place, name in enumerate(names) if name.startswith(word)), None)
    if found is not None and word not in _ADDED.get(kind, ()):
        return found
    older = added_property(kind, word)
    return names.index(older) if older in names else None


def added_property(kind: str, word: str) -> str | None:
    """What one of the newer names, or its abbreviation, stands for."""
    added = _ADDED.get(kind, {})
    return added.get(word) or next((meant for name, meant in added.items() if name.startswith(word)), None)


def all_names(kind: str) -> dict[str, str]:
    """Each name of a class's properties, with the one that it stands for."""
    return {name: name for name in PROPERTIES[kind]} | _ADDED.get(kind, {})
