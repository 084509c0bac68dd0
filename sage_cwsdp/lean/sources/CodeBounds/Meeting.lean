import CodeBounds.Sum
/-! # How two words meet on a set of points -/
namespace CodeBounds

/-- Inside the proof, a word is a function that gives the bit at each point. -/
abbrev Bits := Nat → Bool

/-- The numbers of points where two words have the bits 11, 10, 01 and 00. -/
structure Meeting where
  (a b c e : Nat)

def meeting (P : List Nat) (x y : Bits) : Meeting :=
  let count (s t : Bool) := P.countP fun p => x p == s && y p == t
  ⟨count true true, count true false, count false true, count false false⟩

namespace Meeting

/-- The number of ones of the first word. -/
def first (m : Meeting) : Nat := m.a + m.b

/-- The number of ones of the second word. -/
def second (m : Meeting) : Nat := m.a + m.c

/-- The number of points. -/
def size (m : Meeting) : Nat := m.a + m.b + m.c + m.e

/-- The meeting after a point with these two bits is taken away. -/
def without (m : Meeting) : Bool → Bool → Meeting
  | true, true => { m with a := m.a - 1 }
  | true, false => { m with b := m.b - 1 }
  | false, true => { m with c := m.c - 1 }
  | false, false => { m with e := m.e - 1 }

/-- The sum over the points of a function of the two bits. -/
def sum (m : Meeting) (g : Bool → Bool → Int) : Int :=
  m.a * g true true + m.b * g true false + m.c * g false true + m.e * g false false

end Meeting

variable (P : List Nat) (x y : Bits)

theorem meeting_counts : (meeting P x y).first = P.countP x ∧ (meeting P x y).second = P.countP y
    ∧ (meeting P x y).size = P.length := by
  simp only [meeting, Meeting.first, Meeting.second, Meeting.size]
  induction P with
  | nil => simp
  | cons p P ih => simp only [List.countP_cons, List.length_cons]; cases x p <;> cases y p <;> simp at * <;> omega

theorem sum_meeting (g : Bool → Bool → Int) : (∑ p ∈ P, g (x p) (y p)) = (meeting P x y).sum g := by
  induction P with
  | nil => simp [meeting, Meeting.sum]
  | cons p P ih =>
    simp only [sum_cons, ih, meeting, Meeting.sum, List.countP_cons]
    cases x p <;> cases y p <;> simp <;> grind

theorem meeting_erase {p : Nat} (h : p ∈ P) : meeting (P.erase p) x y = (meeting P x y).without (x p) (y p) := by
  simp only [meeting, (List.perm_cons_erase h).countP_eq, List.countP_cons]
  cases x p <;> cases y p <;> simp [Meeting.without]

/-- Choosing a point and going on with the others can be done on the four counts alone. -/
theorem sum_choose (g : Bool → Bool → Meeting → Int) :
    (∑ p ∈ P, g (x p) (y p) (meeting (P.erase p) x y))
      = (meeting P x y).sum fun s t => g s t ((meeting P x y).without s t) := by
  rw [← sum_meeting]
  exact sum_congr fun p h => by rw [meeting_erase P x y h]

end CodeBounds
