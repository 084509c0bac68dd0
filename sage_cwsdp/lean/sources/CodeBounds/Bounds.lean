import CodeBounds.Check
import CodeBounds.Code
import CodeBounds.Parity
/-! # The two theorems: whenever `check` returns true, the bound holds for every code -/
namespace CodeBounds

def bits (x : Word) : Bits := fun p => x.getD p false

theorem ones_cons (n : Nat) (x : Bits) : ones (n + 1) x = ones n (fun p => x (p + 1)) + (x 0).toNat := by
  cases h : x 0 <;> simp [ones, List.range_succ_eq_map, h, Function.comp_def]

theorem ones_bits (x : Word) : ones x.length (bits x) = weight x := by
  induction x with
  | nil => rfl
  | cons a x ih =>
    rw [List.length_cons, ones_cons]
    change ones x.length (bits x) + a.toNat = _
    cases a <;> simp [ih, weight]

theorem apart_bits {n : Nat} {x y : Word} (hx : x.length = n) (hy : y.length = n) :
    apart n (bits x) (bits y) = distance x y ∧ (x ≠ y → 0 < distance x y) := by
  induction n generalizing x y with
  | zero => simp_all [apart, ones, distance]
  | succ n ih =>
    match x, y with
    | a :: x, b :: y =>
      have ⟨same, positive⟩ := ih (Nat.succ.inj hx) (Nat.succ.inj hy)
      have step : apart (n + 1) (bits (a :: x)) (bits (b :: y)) = apart n (bits x) (bits y) + (a != b).toNat :=
        ones_cons ..
      have head : distance (a :: x) (b :: y) = distance x y + (a != b).toNat := by
        cases a <;> cases b <;> simp [distance]
      cases a <;> cases b <;> simp_all

variable {n d w bound : Nat}

theorem IsCode.pairwise {C : List Word} (code : IsCode n d C) :
    C.Pairwise fun x y => 0 < apart n (bits x) (bits y) ∧ d ≤ apart n (bits x) (bits y) :=
  code.2.imp_of_mem fun hx hy far => by have := apart_bits (code.1 _ hx) (code.1 _ hy); grind

/-- A(n,d,w) ≤ bound, if some certificate passes the check. -/
theorem constantWeight_bound (certificate : Certificate) (passed : check ⟨n, d, some w⟩ bound certificate = true) :
    AtMost (IsConstantWeightCode n d w) bound := by
  intro C ⟨code, weights⟩
  rw [← List.length_map bits]
  refine check_sound passed ⟨List.forall_mem_map.mpr fun x hx => ?_, List.pairwise_map.mpr ?_⟩
  · simp [← code.1 x hx, ones_bits, weights x hx]
  · exact code.pairwise.imp (by simp [Space.allowed, Space.translates])

/-- A(n,d) ≤ bound, if some certificate passes the check. -/
theorem unrestricted_bound (certificate : Certificate) (passed : check (evenSpace n d) bound certificate = true) :
    AtMost (IsCode n d) bound := by
  intro C code
  rw [← List.length_map fun x => extended (kept n d) (bits x)]
  exact check_sound passed ⟨by simp [evenSpace],
    List.pairwise_map.mpr (code.pairwise.imp fun far => allowed_extended far.1 far.2)⟩

end CodeBounds
