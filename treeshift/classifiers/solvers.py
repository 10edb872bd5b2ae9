"""What the learners that call scikit-learn have in common."""

import contextlib
import warnings
from collections.abc import Iterator


@contextlib.contextmanager
def quiet_solver() -> Iterator[None]:
    """The limit on iterations is an option, so reaching it is no news; nor are rare classes."""
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The number of unique classes")
        yield
