import CodeBounds.Alternating
import CodeBounds.Meeting
import CodeBounds.Positive
/-!
# Krawtchouk's kernel

Sum the product of `(-1)^(x p) * (-1)^(y p)` over all sequences of `k` distinct points.
That is a positive kernel by its form, and it is `k!` times Krawtchouk's `K_k` of the distance.
-/
namespace CodeBounds

def krawtchouk (k agree differ : Nat) : Int := alternating (agree - ·) (differ - ·) k

def sign (s : Bool) : Int := if s then -1 else 1

def Meeting.krawtchouk (k : Nat) (m : Meeting) : Int := CodeBounds.krawtchouk k (m.a + m.e) (m.b + m.c)

/-- Choosing the first point. -/
theorem krawtchouk_succ (k : Nat) (m : Meeting) :
    (m.sum fun s t => sign s * sign t * (m.without s t).krawtchouk k) = m.krawtchouk (k + 1) := by
  have lower (a e : Nat) (F : Nat → Int) : a * F (a - 1 + e) + e * F (a + (e - 1)) = (a + e) * F (a + e - 1) := by
    cases a <;> cases e <;> simp [Nat.add_right_comm _ 1, ← Nat.add_assoc] <;> grind
  have agree := lower m.a m.e (krawtchouk k · (m.b + m.c))
  have differ := lower m.b m.c (krawtchouk k (m.a + m.e))
  simp [Meeting.sum, Meeting.without, Meeting.krawtchouk, sign, krawtchouk, alternating_succ, Nat.sub_sub,
    Nat.add_comm 1] at *
  grind

theorem krawtchouk_positive (k : Nat) (P : List Nat) : Positive fun x y => (meeting P x y).krawtchouk k := by
  induction k generalizing P with
  | zero => exact (Positive.const 1).congr (by simp [Meeting.krawtchouk, krawtchouk])
  | succ k ih =>
    have points : Positive fun x y : Bits =>
        ∑ p ∈ P, sign (x p) * sign (y p) * (meeting (P.erase p) x y).krawtchouk k :=
      .sum fun p => (ih _).square_mul fun x => sign (x p)
    refine points.congr fun x y => ?_
    rw [← krawtchouk_succ, sum_choose P x y fun s t m => sign s * sign t * m.krawtchouk k]

end CodeBounds
