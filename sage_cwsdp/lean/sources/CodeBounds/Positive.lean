import CodeBounds.Sum
/-!
# Positive kernels

A kernel is a function of two words. It is positive if a multiple of it is a sum of products `f x * f y`.
Then its sum over all ordered pairs from a code is a sum of squares.
-/
namespace CodeBounds

variable {α β : Type} {K L : α → α → Int}

inductive Positive : (α → α → Int) → Prop
  | square (f : α → Int) : Positive fun x y => f x * f y
  | add {K L : α → α → Int} : Positive K → Positive L → Positive fun x y => K x y + L x y
  | divide {K L : α → α → Int} (c : Int) : 0 < c → Positive K → (∀ x y, K x y = c * L x y) → Positive L

namespace Positive

theorem congr (h : Positive K) (same : ∀ x y, K x y = L x y) : Positive L :=
  divide 1 (by decide) h (by simpa)

theorem const (c : Nat) : Positive fun _ _ : α => (c : Int) := by
  induction c with
  | zero => exact square fun _ => 0
  | succ c ih => exact ih.add (square fun _ => 1)

theorem sum {l : List β} {K : β → α → α → Int} (h : ∀ b, Positive (K b)) :
    Positive fun x y => ∑ b ∈ l, K b x y := by
  induction l with
  | nil => exact const 0
  | cons b l ih => exact (h b).add ih

theorem square_mul (f : α → Int) (h : Positive K) : Positive fun x y => f x * f y * K x y := by
  induction h with
  | square g => exact (square fun x => f x * g x).congr (by grind)
  | add _ _ ihK ihL => exact (ihK.add ihL).congr (by grind)
  | divide c pos _ same ih => exact divide c pos ih (by grind)

/-- Schur's product theorem. -/
theorem mul (hK : Positive K) (hL : Positive L) : Positive fun x y => K x y * L x y := by
  induction hK with
  | square f => exact hL.square_mul f
  | add _ _ ih₁ ih₂ => exact (ih₁.add ih₂).congr (by grind)
  | divide c pos _ same ih => exact divide c pos ih (by grind)

theorem comap (h : Positive K) (f : β → α) : Positive fun x y => K (f x) (f y) := by
  induction h with
  | square g => exact square fun x => g (f x)
  | add _ _ ihK ihL => exact ihK.add ihL
  | divide c pos _ same ih => exact divide c pos ih fun _ _ => same _ _

theorem symm (h : Positive K) (x y : α) : K x y = K y x := by
  induction h with
  | square f => exact Int.mul_comm ..
  | add => grind
  | divide c pos _ same ih => exact Int.eq_of_mul_eq_mul_left (Int.ne_of_gt pos) (by rwa [← same, ← same])

theorem total (h : Positive K) (C : List α) : 0 ≤ ∑ y ∈ C, ∑ x ∈ C, K x y := by
  induction h with
  | square f =>
    have : (∑ y ∈ C, ∑ x ∈ C, f x * f y) = CodeBounds.sum C f * CodeBounds.sum C f := by
      rw [mul_sum]
      exact sum_congr fun y _ => by rw [Int.mul_comm, mul_sum]; simp only [Int.mul_comm]
    rw [this, ← Int.natAbs_mul_self]
    exact Int.natCast_nonneg _
  | add _ _ ihK ihL => simp only [sum_add]; omega
  | divide c pos _ same ih =>
    simp only [same, ← mul_sum] at ih
    exact Int.nonneg_of_mul_nonneg_right ih pos

end Positive

/-- A symmetric matrix can be read from its upper triangle, with these multiplicities. -/
def triangle (i j : Nat) : Int := if i < j then 2 else if i = j then 1 else 0

theorem Positive.total_triangle (h : Positive K) (row : α → Nat) (C : List α) :
    0 ≤ ∑ y ∈ C, ∑ x ∈ C, triangle (row x) (row y) * K x y := by
  have both : (∑ y ∈ C, ∑ x ∈ C, (triangle (row x) (row y) * K x y + triangle (row y) (row x) * K y x))
      = ∑ y ∈ C, ∑ x ∈ C, 2 * K x y :=
    sum_congr fun y _ => sum_congr fun x _ => by rw [h.symm y x]; grind [triangle]
  simp only [sum_add, ← mul_sum] at both
  have := sum_comm (l := C) (m := C) fun x y => triangle (row x) (row y) * K x y
  have := h.total C
  omega

/-- The inner product of the first `k` entries. A list that is too short goes on with zeros. -/
def dot : Nat → List Int → List Int → Int
  | k + 1, a :: as, b :: bs => a * b + dot k as bs
  | _, _, _ => 0

theorem dot_positive (k : Nat) : Positive (dot k) := by
  induction k with
  | zero => exact (Positive.const 0).congr (by simp [dot])
  | succ k ih =>
    refine ((Positive.square (·.headD 0)).add (ih.comap List.tail)).congr fun a b => ?_
    cases a <;> cases b <;> simp [dot]

end CodeBounds
