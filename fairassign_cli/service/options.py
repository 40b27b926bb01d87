"""The options of the jobs, as typed values. Import has its own."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from fairassign_cli.draws.procedures import Version, version_numbered
from fairassign_cli.errors import InputError
from fairassign_cli.solvers.algorithms import ALGORITHMS, SolverOptions, algorithm_named

if TYPE_CHECKING:
    from fairassign_cli.operations.auditing import Standards

DEFAULT_ALGORITHM = "ce"
ALGORITHM_NAMES = tuple(ALGORITHMS)


@dataclass(frozen=True)
class Options:
    """Each field is the flag or the Python argument of its name; None leaves the default.

    A value that no job could use is refused here, before any file is read.
    """

    algorithm: str | None = None
    exact: bool | None = None  # None works in fractions only where the odds come as fractions
    samples: int | None = None
    sample_seed: int | None = None
    protected: tuple[str, ...] = ()
    require: tuple[str, ...] | None = None
    tolerance: float | None = None
    work_limit: int | None = None
    procedure_version: int | None = None
    repeats: int | None = None

    def __post_init__(self) -> None:
        if self.algorithm is not None:
            object.__setattr__(self, "algorithm", algorithm_named(self.algorithm).name)
        _ = self.sampling, self.version
        if self.repeats is not None and (type(self.repeats) is not int or self.repeats < 1):
            raise InputError(f"the repeats must be a whole number from 1 up, not {self.repeats!r}")
        if (self.require, self.tolerance, self.work_limit) != (None, None, None):
            _ = self.standards

    @cached_property
    def sampling(self) -> SolverOptions:
        """What a solver needs of them."""
        return SolverOptions(bool(self.exact), self.samples, self.sample_seed, self.protected)

    @cached_property
    def standards(self) -> "Standards":
        """What an audit needs of them."""
        # The audit loads SciPy, which a solve must not wait for.
        from fairassign_cli.operations.auditing import Standards, property_names

        required = None if self.require is None else property_names(self.require)
        return Standards(required, self.tolerance, self.work_limit, self.sampling)

    @property
    def version(self) -> Version | None:
        """The version of the draw, if one was asked for."""
        return None if self.procedure_version is None else version_numbered(self.procedure_version)
