import CodeBounds.Memo
/-! # The alternating sum that Krawtchouk's kernel and the two-row kernel share -/
namespace CodeBounds

/-- The sum over `j` of `(-1)^j * (k choose j) * (f 0 * ⋯ * f (k - j - 1)) * (g 0 * ⋯ * g (j - 1))`. -/
def alternating (f g : Nat → Nat) (k : Nat) : Int := (stage k 0).get 0
where
  /-- Entry `i` is the sum with `k` factors to go, after `i` factors of `f` and `taken - i` of `g`. -/
  stage : (k taken : Nat) → Memo Int
    | 0, _ => memo 0 fun _ => 1
    | k + 1, taken =>
      let next := stage k (taken + 1)
      memo taken fun i => f i * next.get (i + 1) - g (taken - i) * next.get i

variable (f g : Nat → Nat)

@[simp] theorem alternating_zero : alternating f g 0 = 1 := by
  simp [alternating, alternating.stage]

open alternating in
theorem stage_shift (k taken i : Nat) (h : i ≤ taken) :
    (stage f g k (taken + 1)).get (i + 1) = (stage (fun i => f (i + 1)) g k taken).get i ∧
    (stage f g k (taken + 1)).get i = (stage f (fun j => g (j + 1)) k taken).get i := by
  induction k generalizing taken i with
  | zero => simp [stage]
  | succ k ih =>
    have here := ih (taken + 1) i (by omega)
    have next := ih (taken + 1) (i + 1) (by omega)
    simp only [stage, get_memo]
    constructor
    · rw [next.1, here.1, Nat.add_sub_add_right]
    · rw [next.2, here.2, Nat.sub_add_comm h]

/-- Pascal's rule, which is all that the proofs use. -/
theorem alternating_succ (k : Nat) : alternating f g (k + 1)
    = f 0 * alternating (fun i => f (i + 1)) g k - g 0 * alternating f (fun j => g (j + 1)) k := by
  simp only [alternating, alternating.stage, get_memo, stage_shift f g k 0 0 (Nat.le_refl 0)]

end CodeBounds
