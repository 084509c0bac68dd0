import CodeBounds.Blocks
import CodeBounds.Dual
import CodeBounds.Krawtchouk
/-!
# The terms of a certificate

In a tuple `x :: y :: D`, the words `D` are fixed, and `x` and `y` are the two words of a kernel.
Each term has a nonnegative sum over the tuples from any list of words.
-/
namespace CodeBounds

/-- How the first two words meet in the region where the others have the given column. -/
def Orbit.meeting (orbit : Orbit) (region : Nat) : Meeting :=
  let count (s t : Bool) :=
    let wanted := 4 * region + column [s, t]
    (orbit fun c => if c == wanted then 1 else 0).toNat
  ⟨count true true, count true false, count false true, count false false⟩

def Family.term (family : Family) (n : Nat) : Term :=
  let twoRows := twoRowTable n
  let regions := List.range (2 ^ family.fixed)
  let matrices := family.matrices.map (·.tabulated)
  ⟨family.fixed + 2, fun orbit =>
    let meetings := regions.map (Orbit.meeting orbit)
    ∑ M ∈ matrices, M.kernel twoRows meetings⟩

def krawtchoukTerm (weights : List Nat) : Term :=
  ⟨2, fun orbit => ∑ w ∈ weights.zipIdx, w.1 * (Orbit.meeting orbit 0).krawtchouk w.2⟩

variable {space : Space}

theorem column_eq (a b s t : Bool) (rest : List Bool) (region : Nat) :
    (column (a :: b :: rest) == 4 * region + column [s, t]) = (a == s && b == t && column rest == region) := by
  rw [Bool.eq_iff_iff]
  cases a <;> cases b <;> cases s <;> cases t <;> simp [column] <;> omega

theorem meeting_orbit {D : List Bits} {origin x y : Bits} (region : Nat)
    (centred : ∀ p, space.centred ((x :: y :: D).map (· p)) = (x :: y :: D).map (space.moved origin · p)) :
    (space.orbit (x :: y :: D)).meeting region
      = meeting ((List.range space.n).filter fun p => column (D.map (space.moved origin · p)) == region)
          (space.moved origin x) (space.moved origin y) := by
  simp only [Orbit.meeting, Space.orbit, centred, sum_indicator, Int.toNat_natCast, meeting, List.countP_filter]
  simp only [List.map_cons, column_eq]

theorem centred_eq_moved (t : List Bits) (origin : Bits) (last : space.translates → t.getLast? = origin) (p : Nat) :
    space.centred (t.map (· p)) = t.map (space.moved origin · p) := by
  cases h : space.translates
  · simp [Space.centred, Space.moved, h]
  · cases ho : origin p <;> simp [Space.centred, Space.moved, h, last h, ho]

/-- With translations there must be a fixed word, so that `x` and `y` are moved by the same amount in all tuples. -/
theorem Family.term_nonneg (family : Family) (anchored : space.translates → 0 < family.fixed) (C : List Bits) :
    0 ≤ (family.term space.n).total space C := by
  simp only [Term.total, Family.term, tuples, sum_flatMap, sum_map]
  refine sum_nonneg fun D hD => ?_
  let origin := D.getLast?.getD fun _ => false
  have last (x y : Bits) (h : space.translates) : (x :: y :: D).getLast? = origin := by
    have := anchored h
    have := (of_mem_tuples hD).1
    cases D <;> simp_all [origin, List.getLast?_cons]
  have meets (x y : Bits) := funext fun region => meeting_orbit region (centred_eq_moved _ origin (last x y))
  simp only [meets, sum_comm (l := C) (m := family.matrices)]
  refine sum_nonneg fun M _ => ?_
  simpa only [sum_map, List.map_map, Function.comp_def] using M.kernel_nonneg space.n
    ((List.range (2 ^ family.fixed)).map fun region =>
      (List.range space.n).filter fun p => column (D.map (space.moved origin · p)) == region)
    (C.map (space.moved origin))

/-- Krawtchouk's kernel does not see translations. -/
theorem krawtchouk_moved (k : Nat) (P : List Nat) (origin x y : Bits) :
    (meeting P (space.moved origin x) (space.moved origin y)).krawtchouk k = (meeting P x y).krawtchouk k := by
  have counts (x y : Bits) : (meeting P x y).a + (meeting P x y).e = P.countP (fun p => !(x p != y p))
      ∧ (meeting P x y).b + (meeting P x y).c = P.countP (fun p => x p != y p) := by
    have agree := sum_meeting P x y fun s t => if !(s != t) then 1 else 0
    have differ := sum_meeting P x y fun s t => if s != t then 1 else 0
    rw [sum_indicator] at agree differ
    simp [Meeting.sum] at agree differ
    omega
  simp only [Meeting.krawtchouk, counts, Space.moved_differ]

theorem krawtchoukTerm_nonneg (weights : List Nat) (C : List Bits) : 0 ≤ (krawtchoukTerm weights).total space C := by
  have meets (x y : Bits) := meeting_orbit (space := space) 0 (centred_eq_moved [x, y] y fun _ => rfl)
  simp only [Term.total, krawtchoukTerm, tuples, sum_flatMap, sum_map, sum_cons, sum_nil, Int.add_zero, meets,
    krawtchouk_moved, List.map_nil]
  exact Positive.total (.sum fun w => .mul (.const _) (krawtchouk_positive _ _)) C

end CodeBounds
