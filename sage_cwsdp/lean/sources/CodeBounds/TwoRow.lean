import CodeBounds.Alternating
import CodeBounds.Meeting
import CodeBounds.Positive
/-!
# The kernel of a shape with two rows

Sum the product of `(x p - x q) * (y p - y q)` over all sequences of `k` disjoint ordered pairs of points.
That is a positive kernel by its form, and it equals `2^k` times `twoRow k`.
-/
namespace CodeBounds

def twoRow (k : Nat) (m : Meeting) : Int :=
  alternating (fun i => (m.a - i) * (m.e - i)) (fun j => (m.b - j) * (m.c - j)) k

def difference (s t : Bool) : Int := s.toNat - t.toNat

/-- Choosing the first pair of points. -/
theorem twoRow_succ (k : Nat) (m : Meeting) :
    (m.sum fun s t => (m.without s t).sum fun s' t' =>
      difference s s' * difference t t' * twoRow k ((m.without s t).without s' t')) = 2 * twoRow (k + 1) m := by
  simp [Meeting.sum, Meeting.without, difference, twoRow, alternating_succ, Nat.sub_sub, Nat.add_comm 1]
  grind

theorem twoRow_positive (k : Nat) (P : List Nat) : Positive fun x y => twoRow k (meeting P x y) := by
  induction k generalizing P with
  | zero => exact (Positive.const 1).congr (by simp [twoRow])
  | succ k ih =>
    have pairs : Positive fun x y : Bits => ∑ p ∈ P, ∑ q ∈ P.erase p,
        difference (x p) (x q) * difference (y p) (y q) * twoRow k (meeting ((P.erase p).erase q) x y) :=
      .sum fun p => .sum fun q => (ih _).square_mul fun x => difference (x p) (x q)
    refine .divide 2 (by decide) pairs fun x y => ?_
    rw [← twoRow_succ, ← sum_choose P x y fun s t m =>
      m.sum fun s' t' => difference s s' * difference t t' * twoRow k (m.without s' t')]
    exact sum_congr fun p _ => sum_choose _ x y fun s t m => difference (x p) s * difference (y p) t * twoRow k m

/-- The values of `twoRow` on up to `n` points, each computed once. -/
def twoRowTable (n : Nat) : Memo (Memo (Memo (Memo (Memo Int)))) :=
  memo n fun a => memo (n - a) fun b => memo (n - a - b) fun c => memo (n - a - b - c) fun e =>
    memo (min a e + min b c) fun k => twoRow k ⟨a, b, c, e⟩

end CodeBounds
