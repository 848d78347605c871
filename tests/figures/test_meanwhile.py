import threading

import pytest

from geodemog.figures.meanwhile import meanwhile


def test_the_caller_goes_on_while_the_work_waits_for_it():
    went_on = threading.Event()
    result = meanwhile(lambda: went_on.wait(30))
    went_on.set()
    assert result() is True


def test_an_error_in_the_work_reaches_the_caller():
    result = meanwhile(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        result()
