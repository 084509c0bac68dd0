import CodeBounds.Terms
/-!
# The checking function

With `D` the denominator, put `D` on each ordered pair of words and `1 - D * (bound + 1)` on each word.
If the dual inequalities hold for these and the certificate's terms together, then `D * |C|² < D * (bound + 1) * |C|`.
-/
namespace CodeBounds

/-- Whether the certificate proves that no code in the space has more than `bound` words. -/
def check (space : Space) (bound : Nat) (certificate : Certificate) : Bool :=
  let D : Int := certificate.denominator
  certificate.families.all (fun family => !space.translates || 0 < family.fixed) &&
  space.holds (⟨2, fun _ => D⟩ :: ⟨1, fun _ => 1 - D * (bound + 1)⟩ ::
    krawtchoukTerm certificate.krawtchouk :: certificate.families.map (·.term space.n))

theorem check_sound {space : Space} {bound : Nat} {certificate : Certificate} (passed : check space bound certificate)
    {C : List Bits} (code : space.IsCode C) : C.length ≤ bound := by
  simp only [check, Bool.and_eq_true, List.all_eq_true] at passed
  have dual := Space.holds_sound code passed.2
  have delsarte := krawtchoukTerm_nonneg (space := space) certificate.krawtchouk C
  have blocks : 0 ≤ ∑ family ∈ certificate.families, (family.term space.n).total space C :=
    sum_nonneg fun family h => family.term_nonneg (by have := passed.1 family h; grind) C
  have pairs (c : Int) : Term.total ⟨2, fun _ => c⟩ space C = C.length * (C.length * c) := by
    simp only [Term.total, tuples, sum_flatMap, sum_map, sum_cons, sum_nil]; simp
  have words (c : Int) : Term.total ⟨1, fun _ => c⟩ space C = C.length * c := by
    simp [Term.total, tuples]
  simp only [sum_cons, sum_map, pairs, words] at dual
  refine Nat.le_of_not_lt fun large => ?_
  have excess : 0 ≤ (C.length : Int) * (certificate.denominator * (C.length - (bound + 1))) :=
    Int.mul_nonneg (by omega) (Int.mul_nonneg (by omega) (by omega))
  grind

end CodeBounds
