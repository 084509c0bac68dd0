"""
A second checker of certificates and codes, written from docs/mathematics.md and docs/formats.md alone.

It shares no code with sage_cwsdp, needs only the standard library, and computes only with integers and fractions.

    command        the command cwsdp-check, or python -m cwsdp_check
    standalone     its option --write-standalone, which joins the other modules into one file
    bundle         what that file does when it is run
    verdicts       the verdict on each file, and the exit status
    report         what is said of valid files
    progress       what is shown during a long check
    crew           the worker processes
    files          the bytes of a file
    refusal        how the checker says no
    portable       what differs between versions of Python

For a code:

    words          the syntax of its file
    distance       its minimum distance
    translations   symmetries that spare comparisons of words
    lower          the bound that it proves

For a certificate or a range:

    run            the check of all its steps
    citations      a file as a list of steps, each of which proves one bound from the claims of earlier ones
    document       the syntax of a step, and of a range
    conditions     the syntax of a constraint
    proof          the check of one step; start reading here
    space          words, codes and their orbits, which are the variables; and the two binary spaces
    constraints    the quantities A, T and Y in these variables
    cover          that cases leave no gap, and that two steps prove a range
    unions         the search for a point in a gap
    polyhedra      the linear programs for that
    johnson        the recursions
    matrices       the blocks with one-word rows: delsarte, word, pair, three, outside and fourier
    one_word       their entries
    symmetry       their rows
    pairs          the blocks with two-word rows: empty and anchored
    tableaux       their entries
    counting       the added inequalities that the spaces share
    inequalities   those for binary codes

What differs for codes over q letters, and over classes of letters:

    qary_space          patterns, and the orbits of codes
    qary_recursions     the recursions
    qary_blocks         the blocks delsarte, word, outside, pair and empty
    qary_forms          their components, and the matrices F in their entries
    qary_inequalities   the added inequalities

No block is ever formed. Each function for a kind of block takes dual matrices Z and yields terms (orbit, coefficient)
that add up to the sum of the <Z, F(y)>. The orbit None stands for the sets that are no codes, on which y is zero.
"""

from .refusal import CannotCheck
from .run import Run, check

__all__ = ["CannotCheck", "Run", "check"]
