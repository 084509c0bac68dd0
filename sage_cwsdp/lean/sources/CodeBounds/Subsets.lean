import CodeBounds.Sum
/-!
# From tuples to sets

A sum over the tuples from a code is sorted by the set of words that a tuple uses.
-/
namespace CodeBounds

variable {α β : Type} {S T : List α} {k : Nat} {f : List α → Int}

/-- The lists of `k` members of `S`, which may repeat. -/
def tuples (S : List α) : Nat → List (List α)
  | 0 => [[]]
  | k + 1 => (tuples S k).flatMap fun t => S.map (· :: t)

def subsets : List α → List (List α)
  | [] => [[]]
  | a :: C => subsets C ++ (subsets C).map (a :: ·)

theorem of_mem_tuples {t : List α} (h : t ∈ tuples S k) : t.length = k ∧ ∀ a ∈ t, a ∈ S := by
  induction k generalizing t <;> grind [tuples]

theorem sublist_of_mem_subsets (h : S ∈ subsets T) : S.Sublist T := by
  induction T generalizing S <;> grind [subsets]

theorem sum_tuples_perm (h : S.Perm T) : sum (tuples S k) f = sum (tuples T k) f := by
  induction k generalizing f <;> simp [tuples, sum_perm h, *]

theorem sum_tuples_map {S : List β} (g : β → α) : sum (tuples (S.map g) k) f = ∑ t ∈ tuples S k, f (t.map g) := by
  induction k generalizing f <;> simp [tuples, *]

variable [DecidableEq α] [DecidableEq β]

/-- The tuples that use every member of `S`. -/
def onto (S : List α) (k : Nat) : List (List α) := (tuples S k).filter fun t => ∀ a ∈ S, a ∈ t

theorem sum_onto_perm (h : S.Perm T) : sum (onto S k) f = sum (onto T k) f := by
  simp only [onto, sum_filter, sum_tuples_perm h, h.mem_iff]

theorem sum_onto_map {S : List β} (g : β → α) (injective : ∀ a ∈ S, ∀ b ∈ S, g a = g b → a = b) :
    sum (onto (S.map g) k) f = ∑ t ∈ onto S k, f (t.map g) := by
  simp only [onto, sum_filter, sum_tuples_map]
  refine sum_congr fun t ht => ?_
  have inside := (of_mem_tuples ht).2
  have : (∀ a ∈ S.map g, a ∈ t.map g) ↔ ∀ a ∈ S, a ∈ t := by
    simp only [List.forall_mem_map]
    grind
  simp only [this]

/-- The pigeonhole principle. -/
theorem onto_eq_nil (distinct : S.Nodup) (short : k < S.length) : onto S k = [] := by
  simp only [onto, List.filter_eq_nil_iff, decide_eq_true_eq]
  intro t ht all
  have := distinct.length_le_of_subset (l₂ := t) all
  have := (of_mem_tuples ht).1
  omega

theorem sum_tuples_avoiding {a : α} (new : a ∉ S) :
    (∑ t ∈ tuples (a :: S) k, if a ∈ t then 0 else f t) = sum (tuples S k) f := by
  induction k generalizing f with
  | zero => simp [tuples]
  | succ k ih =>
    simp only [tuples, sum_flatMap, sum_map]
    rw [← ih]
    refine sum_congr fun t _ => ?_
    by_cases h : a ∈ t <;> simp [h]
    exact sum_congr (by grind)

/-- The tuples that use all of `T` and perhaps some of `C`, sorted by what they use of `C`. -/
theorem sum_tuples_using (C T : List α) (distinct : (C ++ T).Nodup) :
    (∑ t ∈ tuples (C ++ T) k, if ∀ a ∈ T, a ∈ t then f t else 0) = ∑ S ∈ subsets C, sum (onto (S ++ T) k) f := by
  induction C generalizing T with
  | nil => simp [subsets, onto, sum_filter]
  | cons a C ih =>
    have ⟨new, rest⟩ := List.nodup_cons.mp distinct
    have withIt := ih (a :: T) (List.perm_middle.nodup_iff.mpr distinct)
    simp only [sum_tuples_perm List.perm_middle, sum_onto_perm List.perm_middle] at withIt
    simp only [subsets, sum_append, sum_map, List.cons_append]
    rw [← withIt, ← ih T rest, ← sum_tuples_avoiding (S := C ++ T) new, ← sum_add]
    exact sum_congr (by grind)

theorem sum_tuples_by_set {C : List α} (distinct : C.Nodup) :
    sum (tuples C k) f = ∑ S ∈ subsets C, sum (onto S k) f := by
  simpa using sum_tuples_using (k := k) (f := f) C [] (by simpa)

end CodeBounds
