import CodeBounds.Memo
import CodeBounds.Orbits
import CodeBounds.Subsets
/-!
# The dual inequalities

A *term* is a function of a few words that depends only on their orbit. Sum some terms over all tuples from a code,
and collect the tuples that use the same set of words. If no set contributes a positive amount, the sum is not positive.
The order of a set's words does not matter, so only an order of least `rank` is tested.
-/
namespace CodeBounds

structure Term where
  words : Nat
  value : Orbit → Int

/-- From a column of `k` words, the column of those with the numbers `t`. -/
def Space.selection (space : Space) (k : Nat) (t : List Nat) : Memo Nat :=
  memo (2 ^ k) fun whole => column (space.centred (t.map whole.testBit))

/-- The orbit of the selected words. -/
@[inline] def Counts.select (counts : Counts) (selection : Memo Nat) : Orbit :=
  fun g => counts.total fun whole => g (selection.get whole)

/-- Any function would do. This one seldom gives two orbits the same value, and ties only cost time. -/
@[inline] def rank (orbit : Orbit) : Nat :=
  (orbit fun c => ((c + 12345) * (c + 12345) % 100003 * (c * c + 54321) * (c + 777) % 1000003 : Nat)).toNat

/-- The dual inequalities for the codes of `k` words. -/
def Space.holdsFor (space : Space) (terms : List Term) (k : Nat) : Bool :=
  let numbers := List.range k
  let given := space.selection k numbers
  let orders := ((tuples numbers k).filter (·.isPerm numbers)).map (space.selection k)
  let uses := terms.map fun term => (term, (onto numbers term.words).map (space.selection k))
  space.all k fun counts =>
    let own := rank (counts.select given)
    orders.any (fun order => rank (counts.select order) < own) ||
      (∑ use ∈ uses, ∑ selection ∈ use.2, use.1.value (counts.select selection)) ≤ 0

/-- The dual inequalities for all codes that a term can use up. -/
def Space.holds (space : Space) (terms : List Term) : Bool :=
  (List.range ((terms.map (·.words)).max?.getD 0 + 1)).all (space.holdsFor terms)

variable {space : Space} {terms : List Term} {S : List Bits}

/-- The word with a number. -/
def numbered (S : List Bits) (i : Nat) : Bits := S.getD i fun _ => false

theorem map_numbered (S : List Bits) : (List.range S.length).map (numbered S) = S :=
  List.ext_getElem (by simp) (by simp +contextual [numbered])

theorem select_regions (origin : Bits) {t : List Nat} (inside : ∀ i ∈ t, i ∈ List.range S.length) :
    (regions space.n (S.map (space.moved origin))).counts.select (space.selection S.length t)
      = space.orbit (t.map (numbered S)) := by
  funext g
  simp only [Counts.select, Space.selection, get_memo, total_regions]
  refine sum_congr fun p _ => ?_
  rw [← Space.centred_moved origin (t.map (numbered S)), List.map_map (l := t)]
  congr 3
  exact List.map_congr_left fun i hi => by simp [testBit_column, numbered, List.mem_range.mp (inside i hi)]

open Classical in
/-- What the tuples that use exactly the words of `S` contribute. -/
noncomputable def Space.coefficient (space : Space) (terms : List Term) (S : List Bits) : Int :=
  ∑ term ∈ terms, ∑ t ∈ onto S term.words, term.value (space.orbit t)

open Classical in
theorem coefficient_numbered (distinct : S.Nodup) : space.coefficient terms S
    = ∑ term ∈ terms, ∑ t ∈ onto (List.range S.length) term.words, term.value (space.orbit (t.map (numbered S))) := by
  refine sum_congr fun term _ => ?_
  rw [← sum_onto_map (f := fun t => term.value (space.orbit t)), map_numbered]
  intro i hi j hj
  exact (List.getD_inj (List.mem_range.mp hi) (List.mem_range.mp hj) distinct).mp

open Classical in
theorem Space.holdsFor_sound (code : space.IsCode S) (passed : space.holdsFor terms S.length) :
    space.coefficient terms S ≤ 0 := by
  induction h : rank (space.orbit S) using Nat.strongRecOn generalizing S with | _ r ih =>
  have tested := Space.all_sound (origin := S.getLast?.getD fun _ => false) code (by grind) passed
  simp only [Bool.or_eq_true, List.any_map, List.any_eq_true, Function.comp, decide_eq_true_eq, List.mem_filter,
    List.isPerm_iff, sum_map] at tested
  rcases tested with ⟨t, ⟨_, order⟩, lower⟩ | inequality
  · rw [select_regions _ fun _ => order.mem_iff.mp, select_regions _ fun _ => id, map_numbered, h] at lower
    have perm := map_numbered S ▸ order.map (numbered S)
    simpa only [Space.coefficient, sum_onto_perm perm] using
      ih _ lower (code.perm perm) (perm.length_eq ▸ passed) rfl
  · rw [coefficient_numbered code.nodup]
    refine Int.le_trans (Int.le_of_eq ?_) inequality
    exact sum_congr fun term _ => sum_congr fun t ht => by
      rw [select_regions _ (of_mem_tuples (List.mem_filter.mp ht).1).2]

/-- The sum of a term over all tuples from `C`. -/
def Term.total (term : Term) (space : Space) (C : List Bits) : Int :=
  ∑ t ∈ tuples C term.words, term.value (space.orbit t)

open Classical in
theorem Space.holds_sound {C : List Bits} (code : space.IsCode C) (passed : space.holds terms) :
    (∑ term ∈ terms, term.total space C) ≤ 0 := by
  simp only [Term.total, sum_tuples_by_set code.nodup]
  rw [sum_comm]
  refine sum_nonpos fun S hS => ?_
  have subcode := code.sublist (sublist_of_mem_subsets hS)
  by_cases small : S.length ≤ (terms.map (·.words)).max?.getD 0
  · exact Space.holdsFor_sound subcode (List.all_eq_true.mp passed _ (List.mem_range.mpr (by omega)))
  · refine sum_nonpos fun term h => ?_
    have := List.le_max?_getD_of_mem (k := 0) (List.mem_map_of_mem (f := (·.words)) h)
    simp [onto_eq_nil subcode.nodup (show term.words < S.length by omega)]

end CodeBounds
