/-!
# Codes, and what a bound means

Every theorem about a code is stated in the words of this file. To trust a statement, read nothing else.
-/
namespace CodeBounds

/-- A binary word is a list of bits. -/
abbrev Word := List Bool

/-- The number of ones in a word. -/
def weight (x : Word) : Nat := x.count true

/-- The number of places in which two words differ. -/
def distance (x y : Word) : Nat := (x.zip y).countP fun (a, b) => a != b

/-- `C` lists words of length `n`, none of them twice, and any two have distance at least `d`. -/
def IsCode (n d : Nat) (C : List Word) : Prop :=
  (∀ x ∈ C, x.length = n) ∧ C.Pairwise fun x y => x ≠ y ∧ d ≤ distance x y

/-- `C` is such a code, and all its words have weight `w`. -/
def IsConstantWeightCode (n d w : Nat) (C : List Word) : Prop :=
  IsCode n d C ∧ ∀ x ∈ C, weight x = w

/-- `AtMost (IsCode n d) M` says A(n,d) ≤ M, and `AtMost (IsConstantWeightCode n d w) M` says A(n,d,w) ≤ M. -/
def AtMost (isCode : List Word → Prop) (M : Nat) : Prop :=
  ∀ C, isCode C → C.length ≤ M

/-- The largest code has exactly `M` words: none has more, and one has that many. -/
def Exactly (isCode : List Word → Prop) (M : Nat) : Prop :=
  AtMost isCode M ∧ ∃ C, isCode C ∧ C.length = M

end CodeBounds
