"""The methods and references, for a page's technical section."""

PRODUCTIVITY = """\
Maximum population growth, rmax, is a population's growth under the best conditions. It is the \
user's; or, for birds, turtles and mammals, the demographic invariant of adult survival and age at \
first breeding; or the growth rate of a Leslie matrix, from litter size or, for fish, from \
steepness and calibrated on assessed stocks. Its 95% interval comes from the errors of the traits, \
and from each model's own error. The rmax of turtles and mammals has not been tested against \
published values.

A species is slow to recover if rmax/2 is at most {threshold:.3g}. That is the harvest rate at \
MSY below which lie {percentile:g}% of the assessed stocks in {source}. Species are ranked by the \
chance of that, and by rmax where the chance is under 1% or over 99%. Potential biological removal \
(PBR) is rmax/2, times the 20th percentile of abundance, times a recovery factor."""

FROM_NAMES = """\
Traits from a name come from a model in which a species resembles its genus, family and order, and \
in which each trait informs the others. A range is that in which 95% of studies would fall. For a \
bony fish, rmax then follows from its pace of life: its growth coefficient, age at maturity and \
maximum age, calibrated on assessed stocks. The ages at which sea turtles mature, and the litters \
of manta and devil rays, are corrected figures, some of which are unchecked."""

SOURCES_OF_TRAITS = """\
Traits from names were fitted to Myhrvold and others (2015), AnAge (Tacutu and others 2018), \
Beukhof and others (2019), which draws on FishBase (Froese and Pauly, editors), and Juan-Jordá \
and others (2016). Names are from the NCBI Taxonomy."""

RISK = """\
A fleet's F is −ln(1 − catchability × overlap × season × encounter × selectivity × capture \
mortality), where a missing share is 1. Counts of bycatch and abundance take its place. The \
sustainable rate is rmax/2 or, for sharks and rays, between that and 0.41 M. A bird, \
turtle or mammal with counts is judged by its bycatch over PBR. The rate rmax/2 was not checked \
against its source. The thresholds of the findings are msykit's own."""

REFERENCES = """\
Gislason and others (2010), for natural mortality by length. Pardo and others (2016), for that \
of sharks and rays. Niel and Lebreton (2005), for the demographic invariant. Wade (1998), for \
PBR.

Zhou and Griffiths (2008), Cortés and others (2010) and Griffiths and others (2019), for \
fishing mortality from overlap. Zhou and others (2012), for the sustainable rate of sharks.

The packaged benchmark is from the RAM Legacy Stock Assessment Database (Ricard and others \
2012), with traits from FishBase (Froese and Pauly, editors)."""
