/-! # Sums of integers over a list -/
namespace CodeBounds

variable {α β : Type} {l m : List α} {f g : α → Int}

@[specialize] def sum (l : List α) (f : α → Int) : Int :=
  match l with
  | [] => 0
  | a :: l => f a + sum l f

scoped macro "∑ " x:ident " ∈ " l:term ", " body:term:67 : term => `(sum $l fun $x => $body)

@[simp] theorem sum_nil : sum [] f = 0 := rfl

@[simp] theorem sum_cons {a : α} : sum (a :: l) f = f a + sum l f := rfl

@[simp] theorem sum_append : sum (l ++ m) f = sum l f + sum m f := by
  induction l <;> simp [*, Int.add_assoc]

@[simp] theorem sum_map {l : List β} {h : β → α} : sum (l.map h) f = ∑ b ∈ l, f (h b) := by
  induction l <;> simp [*]

@[simp] theorem sum_flatMap {l : List β} {h : β → List α} : sum (l.flatMap h) f = ∑ b ∈ l, sum (h b) f := by
  induction l <;> simp [*]

@[simp] theorem sum_const {c : Int} : (∑ _a ∈ l, c) = l.length * c := by
  induction l <;> simp [*] <;> grind

theorem sum_filter {q : α → Bool} : sum (l.filter q) f = ∑ a ∈ l, if q a then f a else 0 := by
  induction l <;> grind [sum]

theorem sum_filterMap {l : List β} {h : β → Option α} : sum (l.filterMap h) f = ∑ b ∈ l, (h b).elim 0 f := by
  induction l with
  | nil => rfl
  | cons b l ih => cases hb : h b <;> simp [hb, ih]

theorem sum_indicator {q : α → Bool} : (∑ a ∈ l, if q a then 1 else 0) = l.countP q := by
  rw [← sum_filter (f := fun _ => 1), sum_const, List.countP_eq_length_filter, Int.mul_one]

theorem sum_add : (∑ a ∈ l, (f a + g a)) = sum l f + sum l g := by
  induction l <;> grind [sum]

theorem mul_sum {c : Int} : c * sum l f = ∑ a ∈ l, c * f a := by
  induction l <;> grind [sum]

theorem sum_le_sum (h : ∀ a ∈ l, f a ≤ g a) : sum l f ≤ sum l g := by
  induction l <;> grind [sum]

theorem sum_congr (h : ∀ a ∈ l, f a = g a) : sum l f = sum l g := by
  induction l <;> grind [sum]

theorem sum_nonneg (h : ∀ a ∈ l, 0 ≤ f a) : 0 ≤ sum l f := by
  simpa using sum_le_sum h

theorem sum_nonpos (h : ∀ a ∈ l, f a ≤ 0) : sum l f ≤ 0 := by
  simpa using sum_le_sum h

theorem sum_comm {m : List β} (f : α → β → Int) : (∑ a ∈ l, ∑ b ∈ m, f a b) = ∑ b ∈ m, ∑ a ∈ l, f a b := by
  induction l <;> simp [*, sum_add]

theorem sum_perm (h : l.Perm m) : sum l f = sum m f := by
  induction h <;> grind [sum]

@[simp] theorem sum_reverse : sum l.reverse f = sum l f := sum_perm l.reverse_perm

end CodeBounds
