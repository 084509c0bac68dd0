import CodeBounds.Space
/-! # A parity bit makes all distances even -/
namespace CodeBounds

/-- The first `m` bits of a word, followed by their parity. -/
def extended (m : Nat) (x : Bits) : Bits := fun p => if p < m then x p else ones m x % 2 == 1

theorem ones_succ (m : Nat) (x : Bits) : ones (m + 1) x = ones m x + (x m).toNat := by
  cases h : x m <;> simp [ones, List.range_succ, h]

theorem apart_parity (m : Nat) (x y : Bits) : apart m x y % 2 = (ones m x + ones m y) % 2 := by
  induction m with
  | zero => rfl
  | succ m ih => simp only [apart, ones_succ] at *; cases x m <;> cases y m <;> simp <;> omega

theorem apart_extended (m : Nat) (x y : Bits) :
    apart (m + 1) (extended m x) (extended m y) = apart m x y + apart m x y % 2 := by
  have same : ones m (fun p => extended m x p != extended m y p) = apart m x y :=
    List.countP_congr (by simp +contextual [extended])
  rw [apart, ones_succ, same, apart_parity, Nat.add_mod]
  rcases Nat.mod_two_eq_zero_or_one (ones m x) with hx | hx <;>
    rcases Nat.mod_two_eq_zero_or_one (ones m y) with hy | hy <;> simp [extended, hx, hy]

/-- How many bits are kept before the parity bit. For an even distance, the parity bit replaces the last one. -/
def kept (n d : Nat) : Nat := if 0 < d ∧ d % 2 = 0 then n - 1 else n

/-- The space of the even codes that stand for the codes of length `n` and distance `d`. -/
def evenSpace (n d : Nat) : Space := ⟨kept n d + 1, d, none⟩

theorem allowed_extended {n d : Nat} {x y : Bits} (distinct : 0 < apart n x y) (far : d ≤ apart n x y) :
    (evenSpace n d).allowed (apart (kept n d + 1) (extended (kept n d) x) (extended (kept n d) y)) := by
  have punctured : apart n x y ≤ apart (n - 1) x y + 1 := by
    cases n <;> simp [apart, ones_succ, Bool.toNat_le]
  simp only [apart_extended, Space.allowed, evenSpace, kept]
  split <;> simp <;> omega

end CodeBounds
