import CodeBounds.Space
/-!
# Going through the orbits of small codes

Some words cut the points into *regions*, one for each column. A further word splits each region in two.
Trying every split reaches every code.
-/
namespace CodeBounds

/-- The column and the size of each region. -/
abbrev Counts := List (Nat × Nat)

@[specialize] def Counts.total (counts : Counts) : Orbit := fun g => ∑ region ∈ counts, region.2 * g region.1

/-- Whether all ways to put a word with so many `ones` in front pass a test. `done` has the regions already split. -/
def allSplits (test : Counts → Bool) : Counts → (ones : Nat) → (done : Counts) → Bool
  | [], ones, done => ones != 0 || test done
  | (column, size) :: rest, ones, done =>
    let room := ∑ region ∈ rest, region.2
    (min size ones + 1).all fun i _ =>
      i + room < ones || allSplits test rest (ones - i) ((2 * column, size - i) :: (2 * column + 1, i) :: done)

/-- The weights of a word that joins `k` others. With translations, the word that came first is zero. -/
def Space.weights (space : Space) (k : Nat) : List Nat :=
  match space.w with
  | some w => [w]
  | none => if k = 0 then [0] else List.range (space.n + 1)

/-- Whether the word in front has an allowed distance to each of the `k` others. -/
def Space.fits (space : Space) (k : Nat) (counts : Counts) : Bool :=
  (List.range k).all fun j =>
    space.allowed (counts.total fun column => if column.testBit 0 != column.testBit (j + 1) then 1 else 0).toNat

/-- Whether the counts of all codes of `k` words pass a test. -/
def Space.all (space : Space) : (k : Nat) → (test : Counts → Bool) → Bool
  | 0, test => test [(0, space.n)]
  | k + 1, test => space.all k fun counts =>
    (space.weights k).all fun w => allSplits (fun next => !space.fits k next || test next) counts w []

/-- The column and the points of each region. -/
abbrev Regions := List (Nat × List Nat)

def Regions.split (R : Regions) (x : Bits) : Regions :=
  R.flatMap fun r => [(2 * r.1 + 1, r.2.filter x), (2 * r.1, r.2.filter (!x ·))]

def Regions.counts (R : Regions) : Counts := R.map fun r => (r.1, r.2.length)

def regions (n : Nat) : List Bits → Regions
  | [] => [(0, List.range n)]
  | x :: S => ((regions n S).split x).reverse

theorem sum_regions (n : Nat) (S : List Bits) (g : Nat → Nat → Int) :
    (∑ r ∈ regions n S, ∑ p ∈ r.2, g r.1 p) = ∑ p ∈ List.range n, g (column (S.map (· p))) p := by
  induction S generalizing g with
  | nil => simp [regions, column]
  | cons x S ih =>
    simp only [regions, Regions.split, sum_reverse, sum_flatMap, List.map_cons, column,
      ← ih fun rest p => g (2 * rest + (x p).toNat) p]
    refine sum_congr fun r _ => ?_
    simp only [sum_cons, sum_nil, sum_filter, Int.add_zero, ← sum_add]
    exact sum_congr fun p _ => by cases x p <;> simp

theorem total_regions (n : Nat) (S : List Bits) (g : Nat → Int) :
    (regions n S).counts.total g = ∑ p ∈ List.range n, g (column (S.map (· p))) := by
  simp [← sum_regions n S fun column _ => g column, Counts.total, Regions.counts]

theorem allSplits_sound {test : Counts → Bool} (R : Regions) (x : Bits) {ones : Nat} {done : Counts}
    (weight : ones = ∑ r ∈ R, r.2.countP x) (passed : allSplits test R.counts ones done) :
    test ((R.split x).counts.reverse ++ done) := by
  induction R generalizing ones done with
  | nil => simp_all [Regions.split, Regions.counts, allSplits]
  | cons r R ih =>
    have least : 0 ≤ ∑ r ∈ R, r.2.countP x := sum_nonneg fun _ _ => Int.natCast_nonneg _
    have most : (∑ r ∈ R, r.2.countP x) ≤ ∑ r ∈ R, r.2.length :=
      sum_le_sum fun _ _ => Int.ofNat_le.mpr List.countP_le_length
    have parts : r.2.length = r.2.countP x + r.2.countP (!x ·) := by
      simpa using List.length_eq_countP_add_countP x (l := r.2)
    simp only [sum_cons] at weight
    simp only [Regions.counts, List.map_cons, allSplits, Nat.all_eq_finRange_all, List.all_eq_true, sum_map,
      Bool.or_eq_true, decide_eq_true_eq] at passed
    have next := (passed ⟨r.2.countP x, by omega⟩ (List.mem_finRange _)).resolve_left (by dsimp only; omega)
    simpa [Regions.split, Regions.counts, ← List.countP_eq_length_filter, parts] using ih (by dsimp only; omega) next

variable {space : Space} {S : List Bits} {origin x : Bits}

theorem weight_mem_weights (code : space.IsCode (x :: S)) (last : S = [] → x = origin) :
    ones space.n (space.moved origin x) ∈ space.weights S.length := by
  unfold Space.moved Space.weights Space.translates
  cases h : space.w with
  | some w => simpa using code.1 x List.mem_cons_self w h
  | none =>
    by_cases empty : S = []
    · simp [empty, last empty, ones]
    · simpa [empty, ones, Nat.lt_succ_iff] using List.countP_le_length (l := List.range space.n)

theorem fits_regions (code : space.IsCode (x :: S)) :
    space.fits S.length (regions space.n ((x :: S).map (space.moved origin))).counts := by
  simp only [Space.fits, List.all_eq_true, List.mem_range, total_regions, testBit_column, sum_indicator,
    Int.toNat_natCast]
  intro j hj
  have far := List.rel_of_pairwise_cons code.2 (List.getElem_mem hj)
  simpa [hj, apart, ones, Space.moved_differ] using far

/-- `Space.all` misses no code. -/
theorem Space.all_sound {test : Counts → Bool} (code : space.IsCode S) (last : ∀ x ∈ S.getLast?, x = origin)
    (passed : space.all S.length test) : test (regions space.n (S.map (space.moved origin))).counts := by
  induction S generalizing test with
  | nil => simpa [Space.all, regions, Regions.counts] using passed
  | cons x S ih =>
    have earlier := ih (code.sublist (List.sublist_cons_self ..))
      (fun y h => last y (by simp [List.getLast?_cons, Option.mem_def.mp h])) passed
    have weight : ones space.n (space.moved origin x)
        = ∑ r ∈ regions space.n (S.map (space.moved origin)), r.2.countP (space.moved origin x) := by
      simp only [ones, ← sum_indicator, sum_regions _ _ fun _ p => if space.moved origin x p then 1 else 0]
    have tested := allSplits_sound _ _ weight
      (List.all_eq_true.mp earlier _ (weight_mem_weights code fun h => last x (by simp [h])))
    have fits := fits_regions (origin := origin) code
    simp only [regions, List.map_cons, Regions.counts, List.map_reverse, List.append_nil] at tested fits ⊢
    simpa only [fits, Bool.not_true, Bool.false_or] using tested

end CodeBounds
