"""Common-effect odds ratios straight from the counts, with no continuity correction."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from cspnma_lib.model.evidence import Block, Evidence, Ints, link, of_units, rotate
from cspnma_lib.model.gls import Solution, solve
from cspnma_lib.network.network import Floats

_ITERATIONS = 2000


class Trial(NamedTuple):
    arms: tuple[int, ...]  # treatment numbers
    events: Floats
    sizes: Floats


def _pool(events: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Greenland's generalised Mantel-Haenszel log odds and their covariance, from studies × arms of one design."""
    a, b, total, count = events, sizes - events, sizes.sum(axis=1, keepdims=True), events.shape[1]
    terms = np.einsum("sx,sy->sxy", a / total, b)
    c = terms.sum(axis=0) + np.eye(count)  # the diagonal is never used, and must not be zero

    def triple(x: Floats, y: Floats, z: Floats) -> Floats:
        return np.einsum("sx,sy,sz->xyz", x / total**2, y, z)

    # u[x, y, z] is the covariance of the crude log odds ratios of x against y and of x against z.
    xy, yx, xz, zx = c[:, :, None], c.T[:, :, None], c[:, None, :], c.T[:, None, :]
    u = triple(a, b, b) / (xy * xz) + triple(sizes, b, a) / (xy * zx)
    u = (u + triple(sizes, a, b) / (yx * xz) + triple(b, a, a) / (yx * zx)) / 3
    share, w = terms / c, (a[:, :, None] + b[:, None, :]) / total[:, :, None]
    variance = ((share + share.swapaxes(1, 2)) * (w / c + (w / c).swapaxes(1, 2))).sum(axis=0) / 2
    own = np.arange(count)
    u[:, own, own] = variance
    u[own, own, :] = u[own, :, own] = 0
    covariance = u.sum(axis=0) - u.sum(axis=2) - u.sum(axis=2).T + variance
    covariance[own, own] = u.sum(axis=(1, 2))
    return np.log(c / c.T).mean(axis=1), covariance / count**2


def _usable(events: Floats, sizes: Floats) -> Ints:
    """The arms of a design among which every crude odds ratio is finite."""
    kept = np.flatnonzero(events.any(axis=0) & (sizes - events).any(axis=0))
    while len(kept) > 1:
        empty = (events[:, kept].T @ (sizes - events)[:, kept] == 0) & ~np.eye(len(kept), dtype=bool)
        if not empty.any():
            break
        kept = np.delete(kept, (empty | empty.T).sum(axis=0).argmax())
    return kept


def mantel_haenszel(trials: Sequence[Trial], size: int) -> Solution:
    """Efthimiou et al. (2019): each design is pooled on its own, and the designs by generalised least squares."""
    designs = defaultdict(list)
    for trial in trials:
        if trial.events.any() and (trial.sizes - trial.events).any():
            designs[trial.arms].append(trial)
    arms, values, covariances = [], [], []
    for design, members in designs.items():
        events, sizes = np.array([t.events for t in members]), np.array([t.sizes for t in members])
        if len(kept := _usable(events, sizes)) > 1:
            pooled, covariance = _pool(events[:, kept], sizes[:, kept])
            if rotate(covariance[None])[1].min() > 0:
                arms.append([design[i] for i in kept])
                values.append(pooled)
                covariances.append(covariance)
    return solve(of_units(arms, values, covariances, size))


def penalised(trials: Sequence[Trial], size: int) -> Solution | None:
    """Logistic regression on study and treatment with Jeffreys' penalty, or None if it does not converge.

    The penalty adds half of each arm's leverage to its events and to its non-events. Each step is an ordinary
    fit of working log odds, so the studies' own parameters never enter a matrix.
    """
    groups = defaultdict(list)
    for trial in trials:
        groups[len(trial.arms)].append(trial)
    arms, events, sizes = ([np.array([t[field] for t in group]) for group in groups.values()] for field in range(3))
    parts = link(arms, size)

    def fit(values: list[Floats], weights: list[Floats]) -> Solution:
        blocks = (
            Block(np.arange(len(t)), t, z, *rotate(np.eye(t.shape[1]) / w[:, None, :]))
            for t, z, w in zip(arms, values, weights, strict=True)
        )
        return solve(Evidence(tuple(blocks), size, parts))

    odds = [np.log((r + 0.5) / (n - r + 0.5)) for r, n in zip(events, sizes, strict=True)]
    longest = np.inf
    for iteration in range(_ITERATIONS):
        spread = [expit(eta) * expit(-eta) for eta in odds]
        current = fit(odds, [n * v for n, v in zip(sizes, spread, strict=True)])
        working, weights = [], []
        for block, eta, v, r, n in zip(current.evidence.blocks, odds, spread, events, sizes, strict=True):
            k, w = block.precision, n * v
            leverage = w / w.sum(axis=1, keepdims=True) + ((k @ block.within(current.covariance)) * k).sum(axis=2) / w
            weights.append((n + leverage) * v)
            # Events less their expectation, in a form that does not cancel where nearly all have the event.
            score = (r + leverage / 2) * expit(-eta) - (n - r + leverage / 2) * expit(eta)
            working.append(eta + score / weights[-1])
        following, steps = fit(working, weights), []
        for t, eta, residuals, w in zip(arms, odds, following.residuals, weights, strict=True):
            steps.append(following.effects[t] + np.average(residuals, axis=1, weights=w, keepdims=True) - eta)
        previous, longest = longest, max(np.abs(step).max() for step in steps)
        # Tiny steps that no longer shrink are rounding error.
        if iteration and (longest < 1e-12 or previous <= longest < 1e-7):
            return current
        # The first step reaches the model, and must be taken whole.
        part = 1 / max(1.0, longest) if iteration else 1.0
        odds = [eta + part * step for eta, step in zip(odds, steps, strict=True)]
    return None
