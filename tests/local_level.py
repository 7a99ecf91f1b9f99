"""A linear Gaussian model, whose likelihood a Kalman filter gives exactly."""

import numpy as np
import pandas as pd
from scipy import stats

import rtwidgets as rt

SURVEY_SD = 0.2


class LocalLevel(rt.state_space.Model):
    def __init__(self):
        self.priors = {"step": stats.gamma(4, scale=0.1), "noise": stats.uniform(0.3, 1.7)}

    def initial(self, parameters, particles, random):
        return np.zeros(particles)

    def transition(self, states, step, parameters, random):
        return random.normal(states, parameters["step"])

    def log_density(self, series, value, states, parameters):
        sd = parameters["noise"] if series == "daily" else SURVEY_SD
        return -0.5 * ((value - states) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))


def simulated(days=20):
    random = np.random.default_rng(3)
    level = random.normal(0, 0.4, days).cumsum()
    data = pd.DataFrame(
        {"daily": random.normal(level, 1), "survey": random.normal(level, SURVEY_SD)}
    )
    data.loc[data.index % 7 != 6, "survey"] = data.loc[3:4, "daily"] = np.nan
    return data


def exact_log_likelihood(data, step, noise):
    mean = variance = total = 0
    for row in data.to_numpy():
        variance = variance + step**2
        for value, sd in zip(row, (noise, SURVEY_SD), strict=True):
            if not np.isnan(value):
                spread = variance + sd**2
                total = total + stats.norm.logpdf(value, mean, np.sqrt(spread))
                mean, variance = (
                    mean + variance / spread * (value - mean),
                    variance * sd**2 / spread,
                )
    return total
