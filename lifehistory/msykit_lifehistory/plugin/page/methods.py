"""The methods and references, for a page's technical section."""

PRODUCTIVITY = """\
Maximum population growth, rmax, is a population's growth rate under the best conditions. \
If you gave an rmax, that value is used. A few protected species have a published one. \
For birds, turtles and mammals, it comes from the demographic invariant, \
which uses adult survival and the age at first breeding. \
Otherwise it is the growth rate of a Leslie matrix. \
The matrix uses the litter size or, for fish, the steepness. \
A rate from steepness is calibrated on assessed stocks. \
The 95% interval includes the errors of the traits, and each model's own error. \
The rmax of turtles and mammals has not been tested against published values.

A species is slow to recover if its sustainable rate is at most {threshold:.3g}. \
That rate is rmax/2. For sharks and rays, it lies between rmax/2 and 0.41 times natural mortality. \
Of the assessed stocks in {source}, {percentile:g}% have a lower harvest rate at MSY than that. \
Species are ranked by the chance that they are slow to recover. \
Uncertain traits can raise that chance, but never lower it. \
Where it is under 1% or over 99%, species are ranked by their sustainable rates."""

FROM_NAMES = """\
Traits are estimated from a name by a statistical model. \
In it, a species resembles its genus, family and order, and each trait informs the others. \
A trait's 95% interval is the range in which 95% of studies would fall. \
For a bony fish, rmax then follows from its pace of life: \
its growth coefficient, age at maturity and maximum age. \
That relation is calibrated on assessed stocks. \
Many sharks, rays, cetaceans, turtles and seabirds have cited figures, which are used as they are. \
Those were taken from abstracts and other summaries, and not from the full papers."""

SOURCES_OF_TRAITS = """\
The model of traits was fitted to Myhrvold and others (2015), AnAge (Tacutu and others 2018), \
Beukhof and others (2019), and Juan-Jordá and others (2016). \
Beukhof and others draw on FishBase (Froese and Pauly, editors). \
Names are from the NCBI Taxonomy."""

RISK = """\
A fleet's fishing mortality, F, is \
−ln(1 − catchability × overlap × season × encounter × selectivity × capture mortality). \
If a species has counts of bycatch and abundance, F is −ln(1 − bycatch/abundance). \
A bird, turtle or mammal is judged by the share of its population that potential biological \
removal (PBR) allows: rmax/2 times a recovery factor. \
Its counted deaths are divided by the 20th percentile of its abundance.

Whatever is not known is taken at its worst to clear a species, \
and at its best to find it at risk. \
At its worst, a missing share is 1, a missing recovery factor is 0.1, \
and a count with no stated error has a CV of 0.3. \
The deaths of unidentified relatives, and any fishing that was left out, are then its own, \
and the higher of the counts and the fishing table is used. \
The rate rmax/2 was not checked against its source. \
The thresholds of the findings are msykit's own."""

OBSERVERS = """\
Observers' records are raised to the whole effort by the ratio of captures to effort. \
A trip's part in one stratum and year is one unit. \
Strata with under 10 units are pooled, so that none counts as zero. \
Other years lend their records only if the years that are wanted have under 10 units. \
The interval is a mid-p gamma interval, widened for captures that come in clusters. \
It allows for one more cluster than was seen, so a count of 0 has an upper limit.

Deaths are the dead, plus the living times the post-release mortality. \
Animals with no stated fate are shared out like the rest of their species. \
A missing mortality is 1 in the worst case, and 0 in the best. \
The records are also raised in other ways, such as with fewer or more strata. \
The worst case has the highest of those estimates, and the best case the lowest. \
All of this assumes that vessels fish alike with and without an observer, \
and that observers see every capture."""

SOURCES_FOR_OBSERVERS = """\
BycatchEstimator (Babcock), for the ratio estimator. \
ObsCovgTools (Curtis and Carretta), for the coverage that is needed. \
The gamma interval follows Fay and Kim (2017), and was not checked against that paper."""

REFERENCES = """\
Gislason and others (2010), for natural mortality by length. \
Pardo and others (2016), for the natural mortality of sharks and rays. \
Niel and Lebreton (2005), for the demographic invariant. \
Wade (1998), for PBR.

Zhou and Griffiths (2008), Cortés and others (2010) and Griffiths and others (2019), \
for fishing mortality from overlap. \
Zhou and others (2012), for the sustainable rate of sharks.

The packaged benchmark is from the RAM Legacy Stock Assessment Database (Ricard and others 2012), \
with traits from FishBase (Froese and Pauly, editors)."""
