"""The numbers that steer the solver. They change how fast it gets to a bound, and never what is proved."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """
    The solver's tuning constants, in the symbols of ``docs/solver.md``.

    A gap is relative to the objective unless it is called absolute. An error of a Newton
    system is relative, squared, and in the norm of the Schur matrix ``M``.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.solve.scaling import float_problem
        sage: from sage_cwsdp.sdp.interior_point import solve
        sage: from sage_cwsdp.sdp.settings import Settings
        sage: from sage_cwsdp.sdp.tuning import Tuning
        sage: problem = float_problem(CWBound(17, 6, 7).program("A3"), 249)
        sage: timid = Settings(tuning=Tuning(step_fraction=0.5r))
        sage: len(solve(problem, timid).history) > len(solve(problem, Settings()).history)
        True
    """

    # The start
    start_gap: float = 30.0  # times the guess's value
    start_probes: int = 24  # random vectors that estimate how much each variable shows in the blocks
    new_slack: float = 0.03  # of its rows: how far a waypoint may violate a new block, and the room that this gets
    waypoint_gap: float = 1e-2  # from a smaller one the path cannot turn, and from one above 1 little is saved

    # Giving up and starting again
    max_iterations: int = 200
    patience: int = 10  # iterations in which a gap below one must shrink by a tenth
    rounding_gap: float = 1e-15  # nothing but rounding is left
    restarts: int = 2
    restart_growth: float = 10.0  # of the guess
    best_gap: float = 1e-6  # a restart with the same Newton system gets no closer than this

    # One iteration
    step_fraction: float = 0.9  # alpha, as a share of the way to the boundary
    predictor_error: float = 1e-2
    corrector_error: float = 1e-3
    feasibility: float = 1e-11  # relative; a point whose blocks are this close to semidefinite counts as feasible
    endgame_gap: float = 1e-2  # from here on the iterates must become feasible
    endgame_tolerances: float = 8.0  # or from so many times a loose tolerance
    endgame_sigma: float = 0.4  # allows a full step, without which the residuals only keep pace with the gap
    step_error: float = 0.5  # times mu; a step's error stays in the dual residual, and more cannot be repaired
    step_error_after_failed_repair: float = 0.02

    # Gondzio's corrector
    good_step: float = 0.75  # a longer alpha is not worth another solve
    least_gain: float = 1.02  # in the product of the primal and the dual alpha
    central_range: tuple[float, float] = (0.15, 8.0)  # times mu; products in between are left alone

    # Repairs, which make the dual point feasible
    rough_repair_error: float = 5e-2
    finer_repair_errors: tuple[float, ...] = (3e-3, 2e-4, 1e-5)  # each if the rest was too large for the origin
    origin_steps: int = 150  # with more, the factor's shift has become too coarse
    repair_residual: float = 0.7  # of each multiplier z, so that all stay positive
    repair_steps: float = 2.2  # of the accurate solve, expected for each step of the rough one
    last_safe_gap: float = 4e-4  # below it conjugate gradients may no longer reach the accuracy of a repair
    gap_that_fixes_the_floor: float = 0.3  # absolute; a dual point this close most likely has the optimum's floor
    precision_gap: float = 1e-7  # below it any iteration may be the last that double precision allows
    last_share_of_time: float = 0.5  # of the time spent; with less left, every iterate is made provable

    # The dense Newton system
    smallest_pivot: float = 1e-5  # of M with a unit diagonal; below it, QR replaces Cholesky's method

    # Conjugate gradients
    max_steps: int = 20_000
    max_factored_steps: int = 300  # with a fresh factor, more steps only chase rounding errors
    steps_in_16_bits: int = 3000  # they grow as the root of the condition number, which multiplies rounding errors
    kept_solutions: int = 6  # the latest ones, which start the next solve
    kept_directions: int = 100  # of one iteration's steps
    carried_directions: int = 150  # taken over to the next iteration, at the price of one product each

    # Preconditioners
    probes: int = 12  # random vectors that estimate the weights of rows; twice as many for the diagonal of M
    iterations_per_factor: int = 6  # expected
    steps_per_iteration: int = 14  # expected, with a factor
    diagonal_iterations: float = 2.1  # once the diagonal has cost as much as so many with a factor, it is given up
    worn: float = 1 / 3  # of a refresh; after a cheaper iteration the solve may well end before a refresh has paid
    short_lives: int = 2  # so many factors in a row that last one iteration show that their precision has run out
    low_rank_refresh: int = 5000  # products; a low-rank preconditioner never saves more than that
    shift_roundings: float = 25.0  # the first shift delta of a factor, in rounding errors of the floats that form it
    shift_growth: float = 6.0  # of delta, each time that a factorisation fails
    largest_shift: float = 0.1


DEFAULT_TUNING = Tuning()
