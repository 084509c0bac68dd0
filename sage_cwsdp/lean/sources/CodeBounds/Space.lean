import CodeBounds.Meeting
/-!
# The two spaces, and the orbit of a tuple of words

A *column* lists the bits that the words of a tuple have at one point. The orbit of the tuple is known from how often
each column occurs, after a translation in the space that has translations.
-/
namespace CodeBounds

/-- Words of length `n` and weight `w`. With no `w`, words of any weight whose distances are even. -/
structure Space where
  (n d : Nat)
  w : Option Nat

/-- The weight of a word. -/
def ones (n : Nat) (x : Bits) : Nat := (List.range n).countP x

/-- The distance of two words. -/
def apart (n : Nat) (x y : Bits) : Nat := ones n fun p => x p != y p

/-- A column is kept as a number, with the bit of the first word lowest. -/
def column : List Bool → Nat
  | [] => 0
  | bit :: rest => 2 * column rest + bit.toNat

theorem testBit_column (bits : List Bool) (i : Nat) : (column bits).testBit i = bits.getD i false := by
  induction bits generalizing i with
  | nil => simp [column]
  | cons bit rest ih => cases i <;> cases bit <;> simp [column, Nat.testBit_succ, Nat.mul_add_div, ih]

/-- An orbit is given by the sum, over the points, of any function of the column. -/
abbrev Orbit := (Nat → Int) → Int

namespace Space

variable (space : Space)

/-- Whether translating all words by one word keeps a code in the space. -/
def translates : Bool := space.w.isNone

/-- Whether two words of a code may have this distance. -/
def allowed (distance : Nat) : Bool :=
  0 < distance && space.d ≤ distance && (!space.translates || distance % 2 == 0)

def IsCode (C : List Bits) : Prop :=
  (∀ x ∈ C, ∀ w ∈ space.w, ones space.n x = w) ∧ C.Pairwise fun x y => space.allowed (apart space.n x y)

/-- The word `x` translated by `origin`, if the space has translations. -/
def moved (origin x : Bits) : Bits := fun p => x p != (space.translates && origin p)

/-- The bits at a point after the last word is translated to zero, if the space has translations. -/
def centred (bits : List Bool) : List Bool :=
  if space.translates && bits.getLastD false then bits.map not else bits

def orbit (t : List Bits) : Orbit := fun g => ∑ p ∈ List.range space.n, g (column (space.centred (t.map (· p))))

variable {space} {S T : List Bits}

theorem centred_moved (origin : Bits) (t : List Bits) (p : Nat) :
    space.centred (t.map fun x => space.moved origin x p) = space.centred (t.map (· p)) := by
  rcases List.eq_nil_or_concat t with rfl | ⟨t, u, rfl⟩
  · rfl
  · cases h : space.translates <;> cases ho : origin p <;> cases hu : u p <;> simp [centred, moved, h, ho, hu]

theorem moved_differ (origin x y : Bits) (p : Nat) :
    (space.moved origin x p != space.moved origin y p) = (x p != y p) := by
  cases h : space.translates && origin p <;> simp [moved, h]

theorem IsCode.sublist (h : space.IsCode T) (sub : S.Sublist T) : space.IsCode S :=
  ⟨fun x hx => h.1 x (sub.subset hx), h.2.sublist sub⟩

theorem IsCode.perm (h : space.IsCode T) (perm : S.Perm T) : space.IsCode S :=
  ⟨fun x hx => h.1 x (perm.subset hx), h.2.perm perm.symm fun {x y} => by simp [apart, bne_comm (a := x _)]⟩

theorem IsCode.nodup (h : space.IsCode S) : S.Nodup :=
  h.2.imp fun {x y} far same => by simp [same, allowed, apart, ones] at far

end Space

end CodeBounds
