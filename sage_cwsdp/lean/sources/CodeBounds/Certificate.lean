/-!
# The data of a certificate

No theorem assumes anything about these numbers. Wrong ones only make `check` return false.
-/
namespace CodeBounds

/-- A row of the factor `L` is `scale` times `entries`, followed by zeros. -/
structure Row where
  scale : Int
  entries : List Int

/-- The matrix `weight * L * Lᵀ`, with a row for each type, and the length of a second row for each region. -/
structure Block where
  shape : List Nat
  weight : Nat
  columns : Nat
  rows : List Row

/-- The blocks around fixed words whose regions have these `sizes`. A type is the number of ones in each region. -/
structure Matrix where
  sizes : List Nat
  types : List (List Nat)
  blocks : List Block

/-- The matrices around a number of fixed words: none for `delsarte`, one for `word` and two for `pair`. -/
structure Family where
  fixed : Nat
  matrices : List Matrix

/-- All weights are to be divided by `denominator`. `krawtchouk` has the weight of each of Krawtchouk's kernels. -/
structure Certificate where
  denominator : Nat
  krawtchouk : List Nat
  families : List Family

end CodeBounds
