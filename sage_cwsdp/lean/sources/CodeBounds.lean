import CodeBounds.Bounds
import CodeBounds.Parse
import CodeBounds.Witness
/-!
# Semidefinite programming bounds on binary codes

`Code` says what a bound means, and `Bounds` has the two theorems. docs/lean.md lists the other files.
-/
