"""A method's own forecast through a management interval, on which a rule may build."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from msykit._core.outputs.advice import CatchScenario


class Forecast(ABC):
    """What follows from one change in F, made as the advice starts. `Estimator.forecast` gives it.

    Each uncertain quantity is lognormal, and is a pair: its median, and the SD of its log.

    Attributes
    ----------
    year : int
        The year in which the management interval starts.
    b_bmsy, f_fmsy : pair of float
        Status as the interval starts, if F has not changed.
    assumed : list of str
        Sentences on what happens between the data and the interval. They follow the advice.
    caveats : list of str
        Sentences on anything that was asked for, and could not be done.
    doubts : list of str
        Reasons why this forecast may be too hopeful. They keep the advice from rising.
    """

    year: int
    b_bmsy: tuple[float, float]
    f_fmsy: tuple[float, float]
    assumed: Sequence[str] = ()
    caveats: Sequence[str] = ()
    doubts: Sequence[str] = ()

    @abstractmethod
    def catch(self, factor: float) -> tuple[float, float]:
        """The catch in the interval.

        Parameters
        ----------
        factor : float
            What F is multiplied by as the interval starts. It is above 0.

        Returns
        -------
        pair of float
            The median, in the unit of the stock's catch, and the SD of the log.
        """

    def scenarios(self, advice: float) -> Sequence[CatchScenario]:
        """The table of catch scenarios that stands below the advice.

        Parameters
        ----------
        advice : float
            The catch that the rule gave, for the first row.

        Returns
        -------
        list of CatchScenario
            The rows in order. By default there are none.
        """
        return ()
