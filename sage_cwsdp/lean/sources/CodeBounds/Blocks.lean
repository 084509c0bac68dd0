import CodeBounds.Certificate
import CodeBounds.TwoRow
/-!
# The kernel of the blocks around fixed words

A block gives two words its entry for their types, times a two-row kernel on each region.
That is a product of positive kernels.
-/
namespace CodeBounds

/-- The product over the regions of the kernels of a shape. -/
def shapeKernel : List Nat → List (Memo Int) → Int
  | k :: shape, values :: rest => values.get k * shapeKernel shape rest
  | _, _ => 1

/-- The shapes and entries of the blocks, for one pair of types. Zeros and the lower triangle are left out. -/
def entries (blocks : List (Block × Array Row)) (i j : Nat) : List (List Nat × Int) :=
  if j < i then [] else blocks.filterMap fun (block, rows) =>
    let first := rows.getD i ⟨0, []⟩
    let second := rows.getD j ⟨0, []⟩
    let product := dot block.columns first.entries second.entries
    if product = 0 then none
    else some (block.shape, triangle i j * (block.weight * (first.scale * second.scale * product)))

/-- A matrix with a table of its `entries`. -/
structure Tabulated extends Matrix where
  table : Memo (Memo (List (List Nat × Int)))

def Matrix.tabulated (M : Matrix) : Tabulated :=
  let blocks := M.blocks.map fun block => (block, block.rows.toArray)
  ⟨M, memo M.types.length fun i => memo M.types.length fun j => entries blocks i j⟩

/-- The value for two words that meet like this in the regions. `twoRows` is a `twoRowTable`. -/
def Tabulated.kernel (M : Tabulated) (twoRows : Memo (Memo (Memo (Memo (Memo Int))))) (meetings : List Meeting) : Int :=
  if meetings.map (·.size) = M.sizes then
    let i := M.types.idxOf (meetings.map (·.first))
    let j := M.types.idxOf (meetings.map (·.second))
    let values := meetings.map fun m => (((twoRows.get m.a).get m.b).get m.c).get m.e
    ∑ entry ∈ (M.table.get i).get j, entry.2 * shapeKernel entry.1 values
  else 0

theorem sum_entries (blocks : List (Block × Array Row)) (i j : Nat) (values : List (Memo Int)) :
    (∑ entry ∈ entries blocks i j, entry.2 * shapeKernel entry.1 values) = triangle i j * ∑ b ∈ blocks,
      b.1.weight * ((b.2.getD i ⟨0, []⟩).scale * (b.2.getD j ⟨0, []⟩).scale
        * dot b.1.columns (b.2.getD i ⟨0, []⟩).entries (b.2.getD j ⟨0, []⟩).entries)
        * shapeKernel b.1.shape values := by
  unfold entries
  split
  · simp [show triangle i j = 0 by grind [triangle]]
  · rw [sum_filterMap, mul_sum]
    refine sum_congr fun b _ => ?_
    dsimp only
    split <;> simp only [Option.elim, *] <;> grind

theorem shapeKernel_positive (shape : List Nat) (R : List (List Nat)) (values : Meeting → Memo Int)
    (right : ∀ m k, (values m).get k = twoRow k m) :
    Positive fun x y => shapeKernel shape (R.map fun P => values (meeting P x y)) := by
  induction shape generalizing R with
  | nil => exact (Positive.const 1).congr (by simp [shapeKernel])
  | cons k shape ih =>
    cases R with
    | nil => exact Positive.const 1
    | cons P R => exact ((twoRow_positive k P).mul (ih R)).congr (by simp [shapeKernel, right])

/-- For any regions `R`, the kernel has a nonnegative sum. -/
theorem Matrix.kernel_nonneg (M : Matrix) (n : Nat) (R : List (List Nat)) (C : List Bits) :
    0 ≤ ∑ y ∈ C, ∑ x ∈ C, M.tabulated.kernel (twoRowTable n) (R.map (meeting · x y)) := by
  simp only [Tabulated.kernel, Matrix.tabulated, List.map_map, Function.comp_def, meeting_counts, get_memo]
  by_cases sizes : R.map (·.length) = M.sizes
  · simp only [sizes, if_true, sum_entries]
    let row (x : Bits) := M.types.idxOf (R.map (·.countP x))
    refine Positive.total_triangle (.sum fun b => .mul (.mul (.const _) ?_) ?_) row C
    · exact ((dot_positive _).comap fun x => (b.2.getD (row x) ⟨0, []⟩).entries).square_mul _
    · exact shapeKernel_positive _ R (fun m => ((((twoRowTable n).get m.a).get m.b).get m.c).get m.e)
        (by simp [twoRowTable])
  · simp [sizes]

end CodeBounds
