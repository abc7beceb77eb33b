"""The paper's dense formulas and the path rule as it is stated: slow, plain, and independent of the library."""

from itertools import combinations

import numpy as np
from scipy.linalg import block_diag


class Dense:
    """GLS over all observed contrasts, with a pseudo-inverse of their whole covariance matrix."""

    def __init__(self, studies, treatments, tau2=0.0, full=True):
        self.treatments = list(treatments)
        self.rows, y, sampling, shared = [], [], [], []
        for study in studies:
            arms = range(len(study.treatments))
            pairs = list(combinations(arms, 2)) if full else [(0, j) for j in arms[1:]]
            eye = np.eye(len(arms))
            c = np.array([eye[j] - eye[i] for i, j in pairs])
            self.rows += [(study.name, study.treatments[i], study.treatments[j]) for i, j in pairs]
            y.append(c @ study.values)
            sampling.append(c @ study.covariance @ c.T)
            shared.append(c @ c.T / 2)
        self.designs = {study.name: study.treatments for study in studies}
        self.y = np.concatenate(y)
        self.delta = block_diag(*shared)
        self.v = block_diag(*sampling) + tau2 * self.delta
        self.w = np.linalg.pinv(self.v, 1e-11, hermitian=True)
        self.x = np.array([self.pick(a, b) for _, a, b in self.rows])
        self.inverse = np.linalg.pinv(self.x.T @ self.w @ self.x, 1e-11, hermitian=True)
        self.to_effects = self.inverse @ self.x.T @ self.w

    def pick(self, a, b):
        return np.array([float(t == b) - float(t == a) for t in self.treatments])

    def row(self, a, b):
        """The row of P for b minus a."""
        return self.pick(a, b) @ self.to_effects

    def estimate(self, a, b):
        p = self.row(a, b)
        return p @ self.y, np.sqrt(p @ self.v @ p)

    def residual_q(self, x):
        fitted = x @ np.linalg.pinv(x.T @ self.w @ x, 1e-11, hermitian=True) @ x.T @ self.w @ self.y
        return (self.y - fitted) @ self.w @ (self.y - fitted)

    def own_effects(self, design):
        return self.x * np.array([self.designs[name] == design for name, _, _ in self.rows])[:, None]

    def q(self):
        """Total, and within designs."""
        separate = np.hstack([self.own_effects(design) for design in set(self.designs.values())])
        return self.residual_q(self.x), self.residual_q(separate)

    def balances(self, a, b):
        found = {name: dict.fromkeys(arms, 0.0) for name, arms in self.designs.items()}
        for (name, u, v), coefficient in zip(self.rows, self.row(a, b), strict=True):
            found[name][u] += coefficient
            found[name][v] -= coefficient
        return found

    def direct(self, a, b):
        """The coefficients of the direct part on the observed contrasts, for a before b."""
        balances = self.balances(a, b)
        return np.array(
            [max(0, min(balances[s][a], -balances[s][b])) if (u, v) == (a, b) else 0 for s, u, v in self.rows]
        )

    def path(self, studies, route):
        """The coefficients of a path's estimate on the observed contrasts."""
        vector = np.zeros(len(self.rows))
        for study, u, v in zip(studies, route, route[1:], strict=False):
            forward = (study, u, v) in self.rows
            vector[self.rows.index((study, u, v) if forward else (study, v, u))] += 1 if forward else -1
        return vector

    def edges(self, a, b):
        found = []
        for study, left in self.balances(a, b).items():
            if a in left and b in left:
                weight = max(0, min(left[a], -left[b]))
                left[a] -= weight
                left[b] += weight
            while True:
                options = [(u, v, min(left[u], -left[v])) for u in left for v in left]
                largest = max(weight for _, _, weight in options)
                if largest <= 1e-12:
                    break
                u, v, weight = next(option for option in options if option[2] >= largest - 1e-12)
                left[u] -= weight
                left[v] += weight
                found.append([study, u, v, weight])
        return found

    def paths(self, a, b):
        """(studies, route, weight) of each indirect path, for a before b."""
        edges, found = self.edges(a, b), []
        while True:
            width, via, settled = {a: np.inf}, {}, set()
            while b not in settled:
                unsettled = [t for t in self.treatments if t in width and t not in settled]
                if not unsettled:
                    return found
                widest = max(width[t] for t in unsettled)
                u = next(t for t in unsettled if width[t] >= widest - 1e-12)
                settled.add(u)
                for i, (_, source, v, weight) in enumerate(edges):
                    if source == u and v not in settled and weight > 1e-12:
                        offer = min(width[u], weight)
                        gain = offer - width.get(v, -1)
                        if gain > 1e-12 or (gain >= -1e-12 and i < via[v]):
                            width[v], via[v] = offer, i
            path = [edges[via[b]]]
            while path[0][1] != a:
                path.insert(0, edges[via[path[0][1]]])
            weight = min(edge[3] for edge in path)
            for edge in path:
                edge[3] -= weight
            found.append((tuple(edge[0] for edge in path), (a, *(edge[2] for edge in path)), weight))


def restricted_deviance(network, tau2):
    dense = Dense(network.studies, network.treatments, tau2, full=False)
    x = dense.x[:, 1:]
    return np.linalg.slogdet(dense.v)[1] + np.linalg.slogdet(x.T @ dense.w @ x)[1] + dense.residual_q(x)


class DenseRegression(Dense):
    """One GLS fit of effects and slopes together. Every result is a vector of coefficients on the contrasts."""

    def __init__(self, network, x, at, reference, slopes, tau2=0.0, full=True):
        super().__init__([s for s in network.studies if s.name in x], network.treatments, tau2, full)
        effects = np.delete(self.x, self.treatments.index(reference), axis=1)
        terms = effects * np.array([x[study] - at for study, _, _ in self.rows])[:, None]
        self.terms = terms.sum(axis=1, keepdims=True) if slopes == "shared" else terms
        self.design = np.hstack([effects, self.terms])
        self.information = self.design.T @ self.w @ self.design
        self.to_all = np.linalg.solve(self.information, self.design.T @ self.w)
        self.to_slopes, self.reference = self.to_all[effects.shape[1] :], reference

    def value(self, coefficients):
        return coefficients @ self.y, np.sqrt(coefficients @ self.v @ coefficients)

    def effect(self, a, b):
        pick = np.delete(self.pick(a, b), self.treatments.index(self.reference))
        return pick @ self.to_all[: len(pick)]

    def adjusted(self, coefficients):
        return coefficients - coefficients @ self.terms @ self.to_slopes

    def deviance(self):
        return np.linalg.slogdet(self.v)[1] + np.linalg.slogdet(self.information)[1] + self.residual_q(self.design)

    def moments(self):
        residual = self.w - self.w @ self.design @ self.to_all
        df = np.linalg.matrix_rank(self.v) - self.design.shape[1]
        return max(0, (self.residual_q(self.design) - df) / np.trace(residual @ self.delta))
