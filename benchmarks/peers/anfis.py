"""Jang's case with anfis-toolbox."""

import time

import numpy as np
from anfis_toolbox import ANFISRegressor


def hybrid(train: tuple[np.ndarray, ...], test: tuple[np.ndarray, ...], epochs: int) -> tuple[float, float]:
    """Seconds an epoch, and the test RMSE."""
    model = ANFISRegressor(n_mfs=2, mf_type="bell", optimizer="hybrid", epochs=epochs, random_state=0)
    started = time.perf_counter()
    model.fit(*train)
    seconds = time.perf_counter() - started
    return seconds / epochs, float(np.sqrt(np.mean((model.predict(test[0]).ravel() - test[1].ravel()) ** 2)))
